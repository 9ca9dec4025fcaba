package dev.shredmesh.bench.repair;

import dev.shredmesh.bench.rig.Driver;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.rig.Pace;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.function.LongSupplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "repair-serve",
        description = "Floods the repair server of a node that is pinned to one core, while the node forwards shreds.")
public final class ServeRun implements Callable<Integer> {
    private static final long BUDGET = ServerSettings.DEFAULT.bytesPerSec();

    @Option(names = "--rate", description = "Shreds a second to forward.")
    private int rate = 20_000;

    @Option(names = "--warm-up", description = "Seconds that are not counted.")
    private double warmUpSeconds = 6;

    @Option(names = "--seconds", description = "Seconds that are.")
    private double seconds = 4;

    @Option(names = "--load", split = ",", description = "Each in turn: ${COMPLETION-CANDIDATES}.")
    private List<Phase> phases = List.of(Phase.values());

    /** The requests, as a multiple of those that the budget answers. */
    enum Phase {
        NONE(Flood.Kind.STRANGERS, 0),
        FULL(Flood.Kind.VALID, 1.1),
        VALID_10X(Flood.Kind.VALID, 10),
        FORGED_10X(Flood.Kind.FORGED, 10),
        STRANGERS_10X(Flood.Kind.STRANGERS, 10);

        private final Flood.Kind kind;
        private final double multiple;

        Phase(Flood.Kind kind, double multiple) {
            this.kind = kind;
            this.multiple = multiple;
        }
    }

    private record Moment(long timeNs, Map<String, Long> cpuNs) {
        /** Each thread that took a hundredth of the core or more. */
        String sharesSince(Moment start, double spanNs) {
            StringJoiner shares = new StringJoiner(", ");
            cpuNs.forEach((thread, ns) -> {
                double percent = 100 * (double) (ns - start.cpuNs.getOrDefault(thread, 0L)) / spanNs;
                if (percent >= 1) {
                    shares.add(String.format(Locale.ROOT, "%s %.0f %%", thread, percent));
                }
            });
            return shares.toString();
        }
    }

    /** Fails if a shred was lost or the budget exceeded. */
    @Override
    public Integer call() throws IOException {
        Load load = Load.of(rate, warmUpSeconds + seconds);
        Rig.pinDriver();
        System.out.printf(
                Locale.ROOT,
                "%,d shreds/s, budget %,d B/s, JDK %d%n",
                rate,
                BUDGET,
                Runtime.version().feature());
        boolean isSound = true;
        for (Phase phase : phases) {
            try (Driver driver = new Driver();
                    Flood flood =
                            new Flood(phase.kind, (int) (phase.multiple * (double) BUDGET / Reply.LENGTH), rate)) {
                isSound &= run(phase, load, driver, flood);
            }
        }
        return isSound ? 0 : 1;
    }

    private boolean run(Phase phase, Load load, Driver driver, Flood flood) throws IOException {
        InetSocketAddress server = Rig.loopback(Rig.freePort());
        Map<String, String> settings = Map.of(
                "SOF_FORWARD_TO", Endpoint.of(driver.sink()).toString(),
                "SOF_REPAIR_SERVE_PORT", Integer.toString(server.getPort()),
                "SOF_ALLOWLIST", flood.keys());
        try (Subject node = Subject.node(load, settings, true)) {
            flood.prepare(load, Pubkey.parse(node.status().at("/node/identity").asText()), server, () -> node.status()
                    .at("/repair/serving/proven_peers")
                    .asLong());
            List<Moment> moments = new ArrayList<>();
            Pace pace = new Pace(rate, 8, 1, (int) (rate * warmUpSeconds) / 8 * 8);
            LongSupplier cpuNs = () -> {
                moments.add(new Moment(System.nanoTime(), node.cpuNsByThread()));
                if (moments.size() == 1) {
                    flood.startCounting();
                }
                return node.cpuNs();
            };
            Measurement outcome = driver.drive(load, node.feed(), pace, cpuNs, flood::poll);
            double spanNs = outcome.sent() / outcome.rate() * 1e9;
            long startNs = moments.get(0).timeNs;
            double served = (double) flood.bytesBetween(startNs, startNs + (long) spanNs) * 1e9 / spanNs;
            System.out.printf(
                    Locale.ROOT,
                    "%-13s %,7.0f requests/s  served %.1f %% of the budget  fullest second %,d B%n  core: %s%n  forwarding %s%n",
                    phase,
                    (double) flood.counted() * 1e9 / spanNs,
                    100 * served / (double) BUDGET,
                    flood.mostBytesInASecond(),
                    moments.get(1).sharesSince(moments.get(0), spanNs),
                    outcome);
            return outcome.delivered() == outcome.sent()
                    && outcome.wrong() == 0
                    && flood.mostBytesInASecond() <= BUDGET;
        }
    }
}
