package dev.shredmesh.bench.stream;

import dev.shredmesh.bench.rig.Driver;
import dev.shredmesh.bench.rig.FloorOption;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.rig.Pace;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.bench.stream.TransactionLoad.Round;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "plugin-delay",
        description =
                "Times each transaction from the sending of its shreds to the plugin call, beside the floor's delay for one packet.")
public final class PluginDelayRun implements Callable<Integer> {
    private static final int WARM_UP_RATE = 20_000;
    private static final long SETTLE_MS = 100;

    @Mixin
    private final FloorOption floor = new FloorOption();

    @Parameters(paramLabel = "CAPTURE", description = "Captures whose transactions are sent. Default: synthetic ones.")
    private List<Path> captures = List.of();

    @Option(names = "--rate", description = "Shreds a second, sent one at a time.")
    private int rate = 6600;

    @Option(names = "--warm-up", description = "Seconds at 20,000 shreds a second that are not counted.")
    private double warmUpSeconds = 2;

    @Option(names = "--rounds", description = "Each figure is the median of this many.")
    private int rounds = 3;

    @Option(names = "--seconds", description = "Seconds of each case in a round.")
    private double seconds = 2;

    @Option(names = "--whole-batches", description = "Times onTransaction, and not onEarlyTransaction.")
    private boolean waitsForBatches;

    @Option(names = "--trusted", description = "Also times a node that trusts its feed, for peers that verify nothing.")
    private boolean addsTrusted;

    @Option(names = "--forward", description = "The node forwards to a destination too, which it serves first.")
    private boolean forwards;

    @Option(names = "--unpinned", description = "The node may use every core, and not only the floor's.")
    private boolean isUnpinned;

    @Option(names = "--verbose", description = "Prints each turn, with the microseconds a shred that each thread took.")
    private boolean isVerbose;

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting for the node.")
    private Map<String, String> settings = new HashMap<>();

    @Option(
            names = "--peer",
            paramLabel = "NAME=COMMAND",
            description = {
                "Another program to time. It gets the floor's arguments. For each transaction it takes the first eight"
                        + " signature bytes as a number N, and writes CLOCK_MONOTONIC in nanoseconds to word N of the file"
                        + " that STOPWATCH_FILE names. Words are little-endian and have 64 bits."
            })
    private Map<String, String> peers = new LinkedHashMap<>();

    private final List<Contender> contenders = new ArrayList<>();

    private record Contender(Subject subject, UnsafeBuffer stamps, DelayTable.Column column) {}

    @Override
    public Integer call() throws IOException, InterruptedException {
        TransactionLoad load = new TransactionLoad(captures.isEmpty() ? synthetic() : Captures.batches(captures));
        List<Round> warmUps = List.of(
                load.next(WARM_UP_RATE * warmUpSeconds / 2, true), load.next(WARM_UP_RATE * warmUpSeconds / 2, false));
        List<Round> counted = new ArrayList<>();
        for (int i = 0; i < 2 * rounds; i++) {
            counted.add(load.next(rate * seconds, i % 2 == 1));
        }
        Load floorLoad = Load.of(rate, seconds);
        DelayTable table = new DelayTable();
        Path folder = Files.createTempDirectory("shredmesh-plugins");
        Rig.pinProcess();
        try (Driver driver = new Driver();
                UdpSocket socket = Rig.bindLoopback();
                Subject bare = floor.start(List.of(driver.sink()))) {
            start(load, folder, socket, table);
            for (Contender contender : contenders) {
                for (Round round : warmUps) {
                    send(round, socket, contender, WARM_UP_RATE);
                }
            }
            for (int i = 0; i < rounds; i++) {
                Measurement base =
                        driver.drive(floorLoad, bare.feed(), new Pace(rate, 1, 1, floorLoad.size() / 8), bare::cpuNs);
                table.addFloor(base);
                for (Contender contender : contenders) {
                    contender.column.add(
                            time(counted.get(2 * i), socket, contender),
                            time(counted.get(2 * i + 1), socket, contender));
                }
            }
        } finally {
            contenders.forEach(contender -> contender.subject.close());
            IoUtil.delete(folder.toFile(), true);
        }
        System.out.print(table);
        return 0;
    }

    private void start(TransactionLoad load, Path folder, UdpSocket sink, DelayTable table) throws IOException {
        Files.writeString(
                Files.createDirectories(folder.resolve("META-INF/services")).resolve(Plugin.class.getName()),
                (waitsForBatches ? Stopwatch.Whole.class : Stopwatch.Early.class).getName());
        load.writeLeaders(folder.resolve("leaders"));
        Map<String, String> all = new HashMap<>(settings);
        all.put("SOF_PLUGIN_DIR", folder.toString());
        all.put("SOF_LEADER_SCHEDULE", folder.resolve("leaders").toString());
        if (forwards) {
            all.put("SOF_FORWARD_TO", Endpoint.of(sink.localAddress()).toString());
        }
        addNode(load, folder, all, table.column("us"));
        if (addsTrusted) {
            all.put("SOF_SHRED_TRUST_MODE", "trusted_raw_shred_provider");
            addNode(load, folder, all, table.column("us, trusting"));
        }
        for (Map.Entry<String, String> peer : peers.entrySet()) {
            Map<String, String> environment = new HashMap<>();
            UnsafeBuffer stamps = newStamps(load, folder, environment);
            add(
                    Subject.forwarder(Subject.words(peer.getValue()), environment, List.of(sink.localAddress())),
                    stamps,
                    table.column(peer.getKey()));
        }
    }

    private void addNode(TransactionLoad load, Path folder, Map<String, String> all, DelayTable.Column column)
            throws IOException {
        UnsafeBuffer stamps = newStamps(load, folder, all);
        add(Subject.node(Files.createTempDirectory("shredmesh-bench"), all, !isUnpinned), stamps, column);
    }

    private void add(Subject subject, UnsafeBuffer stamps, DelayTable.Column column) throws IOException {
        contenders.add(new Contender(subject, stamps, column));
        subject.setFrozen(true);
    }

    private UnsafeBuffer newStamps(TransactionLoad load, Path folder, Map<String, String> environment) {
        Path file = folder.resolve("stamps-" + contenders.size());
        environment.put(Stopwatch.FILE_VARIABLE, file.toString());
        return new UnsafeBuffer(IoUtil.mapNewFile(file.toFile(), (long) load.transactions() * Long.BYTES));
    }

    private DelayTable.Delays time(Round round, UdpSocket socket, Contender contender)
            throws IOException, InterruptedException {
        Map<String, Long> before = contender.subject.cpuNsByThread();
        long[] sentNs = send(round, socket, contender, rate);
        DelayTable.Delays delays = DelayTable.Delays.of(round, sentNs, contender.stamps);
        if (isVerbose) {
            System.out.print(contender.column.name() + ": " + delays);
            contender.subject.cpuNsByThread().forEach((thread, totalNs) -> {
                double eachUs = (double) (totalNs - before.getOrDefault(thread, 0L)) / 1e3 / sentNs.length;
                if (eachUs >= 0.05) {
                    System.out.printf(Locale.ROOT, "; %s %.1f", thread, eachUs);
                }
            });
            System.out.println();
        }
        return delays;
    }

    /** The others are stopped meanwhile. */
    private static long[] send(Round round, UdpSocket socket, Contender contender, int rate)
            throws IOException, InterruptedException {
        contender.subject.setFrozen(false);
        Thread.sleep(SETTLE_MS);
        long[] sentNs = round.send(socket, contender.subject.feed(), rate);
        Thread.sleep(SETTLE_MS);
        contender.subject.setFrozen(true);
        return sentNs;
    }

    private static List<byte[]> synthetic() {
        return SyntheticChain.of(1, 1).next(16).stream()
                .map(SyntheticBlock::entryBatches)
                .flatMap(List::stream)
                .toList();
    }
}
