package dev.shredmesh.bench.relay;

import static java.util.Objects.requireNonNullElse;

import dev.shredmesh.bench.rig.Driver;
import dev.shredmesh.bench.rig.FloorOption;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.rig.Pace;
import dev.shredmesh.bench.rig.Proc;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.synthetic.ChainShape;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "relay",
        description = "Sends the same shreds through the floor, a node and any other forwarder, in turns on one core,"
                + " and prints the medians and their ratios to the floor.")
public final class RelayRun implements Callable<Integer> {
    private static final int SLOTS_PER_SECOND_AT_MOST = 10;

    @Mixin
    private final FloorOption floor = new FloorOption();

    @Option(names = "--case", split = ",", description = "Of ${COMPLETION-CANDIDATES}. Default: all.")
    private List<Case> cases = List.of(Case.values());

    @Option(names = "--rate", description = "Shreds a second, instead of each case's own.")
    private @Nullable Integer rate;

    @Option(names = "--copies", description = "Copies of each shred, likewise.")
    private @Nullable Integer copies;

    @Option(names = "--burst", description = "Shreds sent together, likewise.")
    private @Nullable Integer burst;

    @Option(names = "--warm-up", description = "Seconds of each turn that are not counted. Default: ${DEFAULT-VALUE}.")
    private double warmUpSeconds = 0.5;

    @Option(names = "--seconds", description = "Seconds that are. Default: ${DEFAULT-VALUE}.")
    private double seconds = 2;

    @Option(names = "--rounds", description = "Turns of each forwarder in each case. Default: ${DEFAULT-VALUE}.")
    private int rounds = 5;

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting for the node.")
    private Map<String, String> settings = new HashMap<>();

    @Option(
            names = "--variant",
            paramLabel = "NAME=FLAGS",
            description = "One more node, with these flags for its JVM: AVX2=-XX:UseAVX=2.")
    private Map<String, String> variants = new LinkedHashMap<>();

    @Option(
            names = "--other",
            paramLabel = "NAME=PORT|COMMAND",
            description = "One more forwarder: the loopback port of one that runs and sends to --sink, or a command"
                    + " that takes the floor's arguments.")
    private Map<String, String> others = new LinkedHashMap<>();

    @Option(
            names = "--sink",
            paramLabel = "PORT",
            description = "Where delays are measured. The fan cases' other destinations are the 15 ports below it.")
    private int sinkPort;

    @Option(names = "--no-gso-floor", description = "Leaves out the floor that uses GSO.")
    private boolean skipsGsoFloor;

    private final Forgers forgers = new Forgers();
    private final Table table = new Table();
    private long nextSlot = ChainShape.DEFAULT_FIRST_SLOT;

    @Override
    public Integer call() throws IOException {
        Rig.pinProcess();
        try (forgers) {
            for (Case.Setup setup : Case.Setup.values()) {
                List<Case> own =
                        cases.stream().filter(each -> each.setup == setup).toList();
                if (!own.isEmpty()) {
                    run(setup, own);
                }
            }
        }
        System.out.printf(
                Locale.ROOT,
                "%s, Linux %s, JDK %d: medians of %d rounds of %.1f s%n%n%s",
                Proc.processor(),
                System.getProperty("os.version"),
                Runtime.version().feature(),
                rounds,
                seconds,
                table);
        return 0;
    }

    private void run(Case.Setup setup, List<Case> own) throws IOException {
        List<UdpSocket> unread = new ArrayList<>();
        List<Contender> contenders = new ArrayList<>();
        try (Driver driver = new Driver(sinkPort)) {
            for (int below = setup.destinations - 1; below > 0; below--) {
                unread.add(Network.fastest().bind(Rig.loopback(sinkPort == 0 ? 0 : sinkPort - below)));
            }
            // The sink is served last.
            List<InetSocketAddress> destinations = new ArrayList<>();
            unread.forEach(socket -> destinations.add(socket.localAddress()));
            destinations.add(driver.sink());
            start(setup, destinations, contenders);
            for (int round = 0; round < rounds; round++) {
                for (Case each : own) {
                    runRound(each, driver, contenders);
                }
            }
        } finally {
            CloseHelper.closeAll(contenders);
            CloseHelper.closeAll(unread);
        }
    }

    private void start(Case.Setup setup, List<InetSocketAddress> destinations, List<Contender> into)
            throws IOException {
        into.add(Contender.floor(Table.FLOOR, floor.start(destinations)));
        if (!skipsGsoFloor) {
            into.add(Contender.floor("floor with GSO", floor.startWithGso(destinations)));
        }
        into.add(Contender.of("shredmesh", startNode(setup, destinations, "")));
        for (Map.Entry<String, String> variant : variants.entrySet()) {
            into.add(Contender.of(variant.getKey(), startNode(setup, destinations, variant.getValue())));
        }
        for (Map.Entry<String, String> other : others.entrySet()) {
            into.add(
                    other.getValue().matches("\\d{1,5}")
                            ? Contender.onPort(other.getKey(), Integer.parseInt(other.getValue()))
                            : Contender.of(
                                    other.getKey(), Subject.forwarder(Subject.words(other.getValue()), destinations)));
        }
    }

    private Subject startNode(Case.Setup setup, List<InetSocketAddress> destinations, String jvmFlags)
            throws IOException {
        Path dataDir = Files.createTempDirectory("shredmesh-bench");
        int slots = (int) (rounds * cases.size() * (1 + (warmUpSeconds + seconds) * SLOTS_PER_SECOND_AT_MOST));
        Map<String, String> all = setup.settings(dataDir);
        all.put(
                "SOF_LEADER_SCHEDULE",
                Load.of(0, 0, nextSlot).writeLeaders(dataDir, slots).toString());
        all.put("SOF_FORWARD_TO", destinations.stream().map(Addresses::format).collect(Collectors.joining(",")));
        all.putAll(settings);
        all.merge("JAVA_OPTS", jvmFlags, (common, own) -> common + " " + own);
        return Subject.node(dataDir, all, true);
    }

    private void runRound(Case each, Driver driver, List<Contender> contenders) throws IOException {
        int perSecond = requireNonNullElse(rate, each.rate);
        int together = requireNonNullElse(burst, each.burst);
        Pace pace = new Pace(
                perSecond,
                together,
                requireNonNullElse(copies, each.copies),
                (int) (perSecond * warmUpSeconds) / together * together);
        String title = String.format(
                Locale.ROOT,
                "%,d/s %s%s%s",
                perSecond,
                together == 1 ? "singly" : "in bursts of " + together,
                pace.copies() == 1 ? "" : ", " + pace.copies() + " copies",
                each.setup.description);
        Load load = Load.of(perSecond, warmUpSeconds + seconds, nextSlot);
        nextSlot = load.endSlot();
        // Frees the last load, and leaves no collection for the middle of a turn.
        System.gc();
        for (Contender contender : contenders) {
            Measurement outcome = contender.take(driver, load, pace, each == Case.FLOOD ? forgers : null);
            table.add(title, contender.name, outcome);
            System.err.printf("%-10s %-14s %s  [%s]%n", each, contender.name, outcome, contender.lastUsage());
        }
    }
}
