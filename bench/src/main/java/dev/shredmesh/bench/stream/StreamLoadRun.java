package dev.shredmesh.bench.stream;

import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.grpc.jito.ShredstreamProxyGrpc;
import dev.shredmesh.node.grpc.jito.SubscribeEntriesRequest;
import dev.shredmesh.node.grpc.v1.Status;
import dev.shredmesh.node.grpc.v1.StreamGrpc;
import dev.shredmesh.node.grpc.v1.SubscribeSlotsRequest;
import dev.shredmesh.node.grpc.v1.SubscribeTransactionsRequest;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleUnaryOperator;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "stream-load",
        description =
                "Drives a node that forwards, journals and serves all three gRPC streams, and counts what comes out of each. Exits with 1 if any lost anything.")
public final class StreamLoadRun implements Callable<Integer> {
    private static final int BURST = 32;
    private static final long PATIENCE_NS = TimeUnit.SECONDS.toNanos(10);

    @Option(names = "--rate", description = "Shreds a second. Default: ten times mainnet's.")
    private int rate = 66_000;

    @Option(names = "--seconds", description = "Seconds at that rate.")
    private double seconds = 15;

    @Option(
            names = "--ramp",
            description =
                    "Seconds before those, in which the rate rises from nothing. Losses count from the first shred.")
    private double rampSeconds = 8;

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting for the node.")
    private Map<String, String> settings = new HashMap<>();

    private record Tally(String name, long expected, LongSupplier counted) {
        boolean isMet() {
            return counted.getAsLong() == expected;
        }
    }

    @Override
    public Integer call() throws IOException {
        Load load = Load.of(rate, rampSeconds / 2 + seconds);
        Path journal = Files.createTempDirectory("shredmesh-journal");
        InetSocketAddress grpc = Rig.loopback(Rig.freePort());
        ManagedChannel channel = NettyChannelBuilder.forAddress(grpc)
                .usePlaintext()
                .directExecutor()
                .build();
        try (UdpSocket socket = Rig.bindLoopback()) {
            Map<String, String> all = new HashMap<>(settings);
            all.put("SOF_FORWARD_TO", Endpoint.of(socket.localAddress()).toString());
            all.put("SOF_GRPC_BIND", Endpoint.of(grpc).toString());
            all.put("SOF_JOURNAL_DIR", journal.toString());
            try (Subject node = Subject.node(load, all, false)) {
                return drive(load, socket, node, subscribe(channel, load)) ? 0 : 1;
            }
        } finally {
            channel.shutdownNow();
            IoUtil.delete(journal.toFile(), true);
        }
    }

    private boolean drive(Load load, UdpSocket socket, Subject node, List<Tally> tallies) {
        await(() -> node.metric("sof_grpc_subscribers") == tallies.size());
        ReceiveBatch inbox = socket.newReceiveBatch(64);
        AtomicLong forwarded = new AtomicLong();
        Runnable drain = () -> {
            for (int count = inbox.receive(); count > 0; count = inbox.receive()) {
                forwarded.addAndGet(count);
            }
        };
        SendBatch outbox = socket.newSendBatch(Rig.IGNORE_RESULTS);
        int rampShreds = (int) (rate * rampSeconds / 2);
        send(load, 0, rampShreds, sent -> Math.sqrt(2 * sent * rampSeconds / rate), outbox, node, drain);
        Map<String, Long> cpuBeforeNs = node.cpuNsByThread();
        double elapsedSeconds = send(load, rampShreds, load.size(), sent -> sent / rate, outbox, node, drain);
        StringJoiner cpu = new StringJoiner(", ");
        node.cpuNsByThread().forEach((thread, ns) -> {
            long percent = Math.round((double) (ns - cpuBeforeNs.getOrDefault(thread, 0L)) / 1e7 / elapsedSeconds);
            if (percent > 0) {
                cpu.add(thread + " " + percent);
            }
        });
        tallies.add(new Tally("shreds forwarded", load.size(), forwarded::get));
        tallies.add(new Tally("shreds journalled", load.size(), () -> (long) node.metric("sof_journal_records_total")));
        boolean isWhole = await(() -> {
            drain.run();
            return tallies.stream().allMatch(Tally::isMet);
        });
        System.out.printf(
                Locale.ROOT,
                "JDK %d; %,.0f shreds/s for %.1f s; resident %d MB; percent of a core: %s%n",
                Runtime.version().feature(),
                (load.size() - rampShreds) / elapsedSeconds,
                elapsedSeconds,
                node.residentBytes() / 1_000_000,
                cpu);
        for (Tally tally : tallies) {
            System.out.printf(
                    Locale.ROOT, "  %-18s %,10d of %,d%n", tally.name, tally.counted.getAsLong(), tally.expected);
        }
        System.out.printf(
                Locale.ROOT,
                "  fullest queues: stream %.2f, gRPC %.2f, journal %.2f%n",
                node.metric("sof_queue_high_water_ratio", "\"stream\""),
                node.metric("sof_plugin_queue_high_water_ratio"),
                node.metric("sof_queue_high_water_ratio", "\"journal\""));
        return isWhole;
    }

    /** It sleeps between bursts, since the node and the clients need the cores. Returns the seconds that it took. */
    private static double send(
            Load load,
            int from,
            int to,
            DoubleUnaryOperator dueSeconds,
            SendBatch outbox,
            Subject node,
            Runnable drain) {
        Endpoint target = Endpoint.of(node.feed());
        long startNs = System.nanoTime();
        for (int next = from; next < to; next += BURST) {
            drain.run();
            LockSupport.parkNanos(startNs + (long) (dueSeconds.applyAsDouble(next - from) * 1e9) - System.nanoTime());
            for (int i = next; i < Math.min(to, next + BURST); i++) {
                ShredView shred = load.shred(i);
                outbox.to(target, 0);
                outbox.add(shred.buffer(), shred.offset(), shred.length());
            }
            outbox.flush();
        }
        return (double) (System.nanoTime() - startNs) / 1e9;
    }

    private static List<Tally> subscribe(ManagedChannel channel, Load load) {
        Count<dev.shredmesh.node.grpc.jito.Entry> batches = new Count<>(entry -> true);
        Count<dev.shredmesh.node.grpc.v1.TransactionEvent> transactions = new Count<>(event -> event.hasTransaction());
        Count<dev.shredmesh.node.grpc.v1.SlotEvent> blocks =
                new Count<>(event -> event.getStatus().getStatus() == Status.STATUS_PROCESSED);
        ShredstreamProxyGrpc.newStub(channel).subscribeEntries(SubscribeEntriesRequest.getDefaultInstance(), batches);
        StreamGrpc.newStub(channel)
                .subscribeTransactions(SubscribeTransactionsRequest.getDefaultInstance(), transactions);
        StreamGrpc.newStub(channel).subscribeSlots(SubscribeSlotsRequest.getDefaultInstance(), blocks);
        return new ArrayList<>(List.of(
                new Tally("entry batches", load.entryBatches(), batches.count::get),
                new Tally("transactions", load.transactions(), transactions.count::get),
                new Tally("blocks", load.slots(), blocks.count::get)));
    }

    private static boolean await(BooleanSupplier condition) {
        for (long startNs = System.nanoTime();
                System.nanoTime() - startNs < PATIENCE_NS;
                LockSupport.parkNanos(100_000_000)) {
            if (condition.getAsBoolean()) {
                return true;
            }
        }
        return false;
    }

    private static final class Count<T> implements StreamObserver<T> {
        final AtomicLong count = new AtomicLong();

        private final Predicate<T> counts;

        Count(Predicate<T> counts) {
            this.counts = counts;
        }

        @Override
        public void onNext(T message) {
            count.addAndGet(counts.test(message) ? 1 : 0);
        }

        @Override
        public void onError(Throwable error) {
            if (io.grpc.Status.fromThrowable(error).getCode()
                    != io.grpc.Status.Code.UNAVAILABLE) { // As at the end of the run.
                System.out.println("A stream ended: " + error.getMessage());
            }
        }

        @Override
        public void onCompleted() {
            System.out.println("A stream ended.");
        }
    }
}
