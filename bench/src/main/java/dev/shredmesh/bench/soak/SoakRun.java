package dev.shredmesh.bench.soak;

import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.feature.file.Order;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.agrona.IoUtil;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "soak",
        description =
                "Runs a node with everything on, while its peer is killed and RPC goes down. Exits with 1 on a wrong or lost shred, or a leak.")
public final class SoakRun implements Callable<Integer> {
    private static final int ROUND_SECONDS = 60;
    private static final int FILE_BYTES = 100_000_000;

    private final AtomicLong batches = new AtomicLong();
    private final AtomicLong files = new AtomicLong();
    private final AtomicLong wrongFiles = new AtomicLong();
    private volatile boolean isOver;

    @Option(names = "--rate", description = "Shreds a second. Default: ten times mainnet's.")
    private int rate = 66_000;

    @Option(names = "--minutes", description = "At least 2. Growth is measured from the end of the first fifth.")
    private int minutes = 10;

    @Override
    public Integer call() throws Exception {
        Path directory = Files.createTempDirectory("shredmesh-soak");
        ExecutorService helpers = Executors.newCachedThreadPool(Threads.daemons("soak"));
        try (LossyLeader traffic = new LossyLeader(rate);
                FlakyRpc rpc = new FlakyRpc(traffic.chain, traffic::slot);
                Pair pair = new Pair(directory, traffic, rpc)) {
            traffic.setPeer(pair.startPeer());
            Thread.sleep(5000);
            pair.pauses.ignoreThoseSoFar();
            Future<List<Footprint>> rounds = helpers.submit(() -> disturb(pair, traffic, rpc));
            Future<?> sending = helpers.submit(() -> sendFiles(pair.node, directory));
            long startNs = System.nanoTime();
            traffic.lead(pair.node.feed(), helpers, rounds::isDone);
            double seconds = (double) (System.nanoTime() - startNs) / 1e9;
            isOver = true;
            if (sending.isDone()) {
                sending.get();
            }
            System.out.println("pauses: " + pair.pauses.summary());
            System.out.println("dropped by each peer: " + pair.peerDrops());
            return judge(pair.node, traffic, rounds.get(), seconds) ? 0 : 1;
        } finally {
            helpers.shutdownNow();
            IoUtil.delete(directory.toFile(), true);
        }
    }

    /** Each minute: RPC is down for a third, the peer is killed and started again, and a gRPC client comes and goes. */
    private List<Footprint> disturb(Pair pair, LossyLeader traffic, FlakyRpc rpc)
            throws IOException, InterruptedException {
        List<Footprint> footprints = new ArrayList<>();
        long startNs = System.nanoTime();
        for (int round = 0; round < Math.max(2, minutes); round++) {
            long roundNs = startNs + TimeUnit.SECONDS.toNanos((long) round * ROUND_SECONDS);
            EntryClient client = new EntryClient(pair.grpc, batches);
            try (client) {
                rpc.setDown(true);
                runMeshed(pair, traffic, roundNs, 0, 19);
                rpc.setDown(false);
                sleepUntil(roundNs, 22);
                traffic.setPeer(null);
                pair.killPeer();
                sleepUntil(roundNs, 25);
                traffic.setPeer(pair.startPeer());
                runMeshed(pair, traffic, roundNs, 26, ROUND_SECONDS);
                footprints.add(Footprint.of(pair.node));
            }
            System.out.printf(
                    Locale.ROOT,
                    "minute %2d: %s, %d MB resident, %.0f dropped in queues, %s%n",
                    round + 1,
                    footprints.get(round),
                    pair.node.residentBytes() / 1_000_000,
                    pair.node.metric("sof_queue_drops_total"),
                    pair.node.status().at("/relay/latency"));
        }
        return footprints;
    }

    private static void runMeshed(Pair pair, LossyLeader traffic, long roundNs, int fromSecond, int toSecond)
            throws InterruptedException {
        for (int second = fromSecond; second < toSecond && !pair.isMeshed(); second++) {
            sleepUntil(roundNs, second + 1);
        }
        traffic.setMeshed(pair.isMeshed());
        sleepUntil(roundNs, toSecond);
        traffic.setMeshed(false);
    }

    private boolean sendFiles(Subject node, Path directory) throws IOException {
        Path file = directory.resolve("noise");
        Path copy = directory.resolve("received").resolve("noise");
        byte[] noise = new byte[FILE_BYTES];
        new SplittableRandom(1).nextBytes(noise);
        Files.write(file, noise);
        Order order = new Order(
                new Order.Upload(file.toString(), "peer", SendRequest.Parity.ALWAYS, StripeLayout.DEFAULT, 2, 10),
                null,
                true,
                10_000_000);
        while (!isOver) {
            try {
                node.control()
                        .call(
                                "transfer.follow",
                                Map.of(
                                        "id",
                                        node.control()
                                                .call("transfer.start", order)
                                                .path("id")
                                                .asText()));
            } catch (UserException peerIsDown) {
                LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
            }
            if (Files.exists(copy)) {
                (Files.mismatch(file, copy) < 0 ? files : wrongFiles).incrementAndGet();
                Files.delete(copy);
            }
        }
        return true;
    }

    private boolean judge(Subject node, LossyLeader traffic, List<Footprint> footprints, double seconds) {
        System.out.printf(
                Locale.ROOT,
                "%,d shreds at %,.0f/s. Forwarded: %s%n",
                traffic.shreds(),
                (double) traffic.shreds() / seconds,
                traffic.audit);
        System.out.printf(
                Locale.ROOT,
                "%,d gRPC batches; %d files right and %d wrong; the rig's socket dropped %d%n",
                batches.get(),
                files.get(),
                wrongFiles.get(),
                traffic.sink().kernelDrops());
        System.out.println("incomplete slots: " + traffic.incompleteSlots());
        Map<String, Long> work = new TreeMap<>();
        Stream.of(
                        "journal_records",
                        "udp_relay_forwarded_packets",
                        "mesh_pulled_shreds",
                        "shred_rebuilt",
                        "leader_source_failures")
                .forEach(name -> work.put(name, (long) node.metric("sof_" + name + "_total")));
        System.out.println("work: " + work);
        System.out.println("losses: "
                + Stream.of("ingest_rxq_ovfl_drops", "ingest_dropped_packets", "queue_drops")
                        .map(name -> name + "=" + (long) node.metric("sof_" + name + "_total"))
                        .toList()
                + ", of those the journal's " + (long) node.metric("sof_queue_drops_total", "journal"));
        boolean hasLeak = footprints
                .get(footprints.size() - 1)
                .hasGrownFrom(footprints.get(Math.max(0, footprints.size() / 5 - 1)));
        boolean hasWorked = batches.get() > 0 && files.get() > 0 && !work.containsValue(0L);
        Map<String, Boolean> faults = new TreeMap<>(Map.of(
                "wrong output",
                !traffic.audit.isClean() || wrongFiles.get() > 0,
                "shreds were lost",
                !traffic.audit.isComplete() || node.metric("sof_queue_drops_total") > 0,
                "the node grew",
                hasLeak,
                "a feature did no work",
                !hasWorked));
        faults.values().removeIf(isFound -> !isFound);
        System.out.println(faults.isEmpty() ? "OK" : "FAILED: " + String.join("; ", faults.keySet()));
        return faults.isEmpty();
    }

    private static void sleepUntil(long startNs, int seconds) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(startNs + TimeUnit.SECONDS.toNanos(seconds) - System.nanoTime());
    }
}
