package dev.shredmesh.bench.stream;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequestFilterTransactions;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.Selector;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Many Yellowstone clients with many keys, against one client of {@code SubscribeEntries}, in turns on one node. */
@Command(
        name = "subscribers",
        showDefaultValues = true,
        description = "Times Yellowstone's clients against one of Jito's, and forwarding beside each.")
public final class SubscribersRun implements Callable<Integer> {
    private static final int WARM_UP_RATE = 16_000;
    private static final int LEADER_SLOTS = 100_000;

    private final Random random = new Random(1);

    @Parameters(paramLabel = "CAPTURE", arity = "1..*", description = "Captures whose transactions are sent.")
    private List<Path> captures = List.of();

    @Option(names = "--rate", description = "Shreds a second, sent one at a time.")
    private int rate = 4000;

    @Option(names = "--subscribers", description = "Each has a connection of its own.")
    private int subscribers = 100;

    @Option(names = "--keys", description = "For each subscriber. Ten times as many are tried too.")
    private int keys = 1000;

    @Option(
            names = "--fan-out",
            description = "Subscribers that have each fee payer among their keys. The other keys match nothing.")
    private int fanOut = 1;

    @Option(names = "--rounds", description = "Each figure is the median of this many.")
    private int rounds = 3;

    @Option(names = "--seconds", description = "Seconds of each case in a round.")
    private double seconds = 1.6;

    @Option(names = "--warm-up", description = "Seconds at 16,000 shreds a second that are not counted.")
    private double warmUpSeconds = 8;

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting for the node.")
    private Map<String, String> settings = new HashMap<>();

    /** With no requests, one client of Jito's. */
    private record Audience(String name, List<byte[]> requests) {
        boolean isYellowstone() {
            return !requests.isEmpty();
        }
    }

    private record Sample(double medianUs, double forwardingP99Us, double cpuPercent, double missingPercent) {}

    @Override
    public Integer call() throws IOException {
        List<byte[]> batches = Captures.batches(captures);
        TransactionLoad load = new TransactionLoad(batches);
        List<Audience> audiences = List.of(
                new Audience("1 x SubscribeEntries", List.of()), audience(batches, keys), audience(batches, 10 * keys));
        Map<String, List<Sample>> samples = new TreeMap<>();
        InetSocketAddress server = Rig.loopback(Rig.freePort());
        try (UdpSocket socket = Rig.bindLoopback();
                Subject node = start(server, socket.localAddress())) {
            Rig.pinProcess();
            for (int round = 0; round <= rounds; round++) {
                for (Audience audience : audiences) {
                    try (Selector selector = Selector.open()) {
                        List<LeanClient> clients = connect(audience, server, node, selector);
                        // Not counted: the new filters are still being copied from one collection to the next.
                        new SubscriberTrial(load.next(WARM_UP_RATE, false))
                                .run(socket, node.feed(), WARM_UP_RATE, selector, audience.isYellowstone());
                        for (boolean isShuffled : List.of(false, true)) {
                            int pace = round == 0 ? WARM_UP_RATE : rate;
                            SubscriberTrial trial = new SubscriberTrial(
                                    load.next(pace * (round == 0 ? warmUpSeconds / 6 : seconds), isShuffled));
                            long cpuNs = node.cpuNs();
                            long startNs = System.nanoTime();
                            trial.run(socket, node.feed(), pace, selector, audience.isYellowstone());
                            double cpuPercent =
                                    100.0 * (double) (node.cpuNs() - cpuNs) / (double) (System.nanoTime() - startNs);
                            if (round > 0) {
                                samples.computeIfAbsent(
                                                (isShuffled ? "shuffled, " : "in order, ") + audience.name,
                                                name -> new ArrayList<>())
                                        .add(new Sample(
                                                trial.medianUs(),
                                                (double) trial.forwardingNs.getValueAtPercentile(99) / 1e3,
                                                cpuPercent,
                                                trial.missingPercent(audience.isYellowstone())));
                            }
                        }
                        CloseHelper.closeAll(clients);
                    }
                    System.out.printf(
                            Locale.ROOT,
                            "round %d, %s: %d MB resident%n",
                            round,
                            audience.name,
                            node.residentBytes() >> 20);
                }
            }
        }
        System.out.printf(
                Locale.ROOT,
                "%-36s %18s %18s %8s %10s%n",
                "",
                "to client p50 us",
                "forwarding p99 us",
                "CPU %",
                "missing %");
        samples.forEach((name, all) -> System.out.printf(
                Locale.ROOT,
                "%-36s %18.0f %18.0f %8.1f %10.2f%n",
                name,
                median(all, Sample::medianUs),
                median(all, Sample::forwardingP99Us),
                median(all, Sample::cpuPercent),
                all.stream().mapToDouble(Sample::missingPercent).max().orElseThrow()));
        return 0;
    }

    private Subject start(InetSocketAddress server, InetSocketAddress sink) throws IOException {
        Path dataDir = Files.createTempDirectory("shredmesh-bench");
        SyntheticChain.of(1, 1).writeSchedule(dataDir.resolve("leaders"), LEADER_SLOTS);
        Map<String, String> all = new HashMap<>(Map.of(
                "SOF_LEADER_SCHEDULE", dataDir.resolve("leaders").toString(),
                "SOF_FORWARD_TO", Addresses.format(sink),
                "SOF_GRPC_BIND", Addresses.format(server),
                "SOF_GRPC_MAX_SUBSCRIBERS", "1024"));
        all.putAll(settings);
        return Subject.node(dataDir, all, true);
    }

    private Audience audience(List<byte[]> batches, int keysEach) {
        Set<Pubkey> payers = new LinkedHashSet<>();
        for (byte[] batch : batches) {
            for (EntryCursor entries = new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
                    entries.nextTransaction(); ) {
                payers.add(entries.transaction().key(0));
            }
        }
        List<SubscribeRequestFilterTransactions.Builder> filters = Stream.generate(
                        SubscribeRequestFilterTransactions::newBuilder)
                .limit(subscribers)
                .toList();
        int turn = 0;
        for (Pubkey payer : payers) {
            for (int copy = 0; copy < fanOut; copy++) {
                filters.get(turn++ % subscribers).addAccountInclude(payer.toString());
            }
        }
        byte[] key = new byte[Pubkey.LENGTH];
        List<byte[]> requests = new ArrayList<>();
        for (SubscribeRequestFilterTransactions.Builder filter : filters) {
            List<String> others = new ArrayList<>();
            for (int i = filter.getAccountIncludeCount(); i < keysEach; i++) {
                random.nextBytes(key);
                others.add(Base58.encode(key));
            }
            requests.add(SubscribeRequest.newBuilder()
                    .putTransactions("mine", filter.addAllAccountInclude(others).build())
                    .build()
                    .toByteArray());
        }
        return new Audience(String.format(Locale.ROOT, "%d x %,d keys", subscribers, keysEach), requests);
    }

    private static List<LeanClient> connect(
            Audience audience, InetSocketAddress server, Subject node, Selector selector) throws IOException {
        await(node, "sof_grpc_subscribers", 0);
        List<LeanClient> clients = new ArrayList<>();
        for (byte[] request : audience.requests) {
            clients.add(new LeanClient(server, "/geyser.Geyser/Subscribe", request, selector));
        }
        if (clients.isEmpty()) {
            clients.add(
                    new LeanClient(server, "/shredstream.ShredstreamProxy/SubscribeEntries", new byte[0], selector));
        }
        await(node, "sof_grpc_subscribers", clients.size());
        await(node, "sof_grpc_transaction_filters", audience.requests.size());
        return clients;
    }

    private static void await(Subject node, String metric, int value) throws IOException {
        for (int attempt = 0; (int) node.metric(metric) != value; attempt++) {
            if (attempt == 600) {
                throw new IOException(metric + " did not reach " + value);
            }
            LockSupport.parkNanos(100_000_000);
        }
    }

    private static double median(List<Sample> samples, ToDoubleFunction<Sample> figure) {
        return samples.stream().mapToDouble(figure).sorted().toArray()[samples.size() / 2];
    }
}
