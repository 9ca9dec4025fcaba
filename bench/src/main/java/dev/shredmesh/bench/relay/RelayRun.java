package dev.shredmesh.bench.relay;

import dev.shredmesh.bench.rig.Driver;
import dev.shredmesh.bench.rig.FloorOption;
import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.rig.Pace;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.bench.rig.Subject;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "relay",
        description = "Drives the floor and then a node, each pinned to one core, and prints the ratios.")
public final class RelayRun implements Callable<Integer> {
    @Mixin
    private final FloorOption floor = new FloorOption();

    @Option(
            names = "--rate",
            split = ",",
            description = "Shreds a second; each in turn. Default: the protocol's ceiling.")
    private int[] rates = {163_840};

    @Option(names = "--copies", split = ",", description = "Copies of each shred; each in turn.")
    private int[] copyCounts = {1};

    @Option(names = "--burst", description = "Shreds sent together.")
    private int burst = 32;

    @Option(names = "--warm-up", description = "Seconds that are not counted.")
    private double warmUpSeconds = 5;

    @Option(names = "--seconds", description = "Seconds that are.")
    private double seconds = 5;

    @Option(names = "--rounds", description = "How often each pair is run.")
    private int rounds = 1;

    @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting for the node.")
    private Map<String, String> settings = new HashMap<>();

    @Override
    public Integer call() throws IOException {
        for (int rate : rates) {
            Load load = Load.of(rate, warmUpSeconds + seconds);
            Rig.pinDriver();
            for (int copies : copyCounts) {
                Pace pace = new Pace(rate, burst, copies, (int) (rate * warmUpSeconds) / burst * burst);
                System.out.printf(
                        Locale.ROOT,
                        "%,d shreds/s, %d of each, in bursts of %d, JDK %d%n",
                        rate,
                        copies,
                        burst,
                        Runtime.version().feature());
                List<Round> done = new ArrayList<>();
                while (done.size() < rounds) {
                    Round round = new Round(driveFloor(load, pace), driveNode(load, pace));
                    done.add(round);
                    printMedians("ratio", List.of(round));
                }
                if (rounds > 1) {
                    printMedians("median of " + rounds + " rounds:", done);
                }
            }
        }
        return 0;
    }

    private Measurement driveFloor(Load load, Pace pace) throws IOException {
        try (Driver driver = new Driver();
                Subject subject = floor.start(List.of(driver.sink()))) {
            Measurement outcome = driver.drive(load, subject.feed(), pace, subject::cpuNs);
            System.out.println("  floor " + outcome);
            return outcome;
        }
    }

    private Measurement driveNode(Load load, Pace pace) throws IOException {
        Map<String, String> all = new HashMap<>(settings);
        try (Driver driver = new Driver()) {
            all.put("SOF_FORWARD_TO", Endpoint.of(driver.sink()).toString());
            try (Subject node = Subject.node(load, all, true)) {
                // The first readings load classes and keep the compilers busy.
                Usage.of(node);
                List<Usage> usage = new ArrayList<>();
                Measurement outcome = driver.drive(load, node.feed(), pace, () -> {
                    // Reading the metrics costs the node time, which must fall outside the measured stretch.
                    long cpuNs = node.cpuNs();
                    usage.add(Usage.of(node));
                    return usage.size() == 1 ? node.cpuNs() : cpuNs;
                });
                System.out.println("  node  " + outcome);
                System.out.println("        " + usage.get(1).since(usage.get(0), outcome.sent()));
                return outcome;
            }
        }
    }

    private static void printMedians(String title, List<Round> rounds) {
        System.out.printf(
                "  %s cpu %s  p50 %s  p99 %s%n",
                title,
                medians(rounds, Measurement::cpuUsPerShred),
                medians(rounds, outcome -> outcome.delayUs(50)),
                medians(rounds, outcome -> outcome.delayUs(99)));
    }

    /** The ratio is taken within each round, because the machine's speed drifts between them. */
    private static String medians(List<Round> rounds, ToDoubleFunction<Measurement> us) {
        return String.format(
                Locale.ROOT,
                "%.2f (%.1f / %.1f us)",
                median(rounds, round -> us.applyAsDouble(round.node) / us.applyAsDouble(round.floor)),
                median(rounds, round -> us.applyAsDouble(round.node)),
                median(rounds, round -> us.applyAsDouble(round.floor)));
    }

    private static double median(List<Round> rounds, ToDoubleFunction<Round> value) {
        double[] sorted = rounds.stream().mapToDouble(value).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    private record Round(Measurement floor, Measurement node) {}

    private record Usage(
            Map<String, Long> cpuNs, long residentBytes, double allocatedBytes, double pauses, double pauseSeconds) {
        static Usage of(Subject node) {
            Map<String, Long> cpuNs = node.cpuNsByThread();
            return new Usage(
                    cpuNs,
                    node.residentBytes(),
                    node.metric("sof_thread_allocated_bytes_total", "thread=\"relay\""),
                    node.metric("sof_jvm_pauses_total"),
                    node.metric("sof_jvm_pause_seconds_total"));
        }

        String since(Usage start, int shreds) {
            StringJoiner threads = new StringJoiner(", ");
            cpuNs.forEach((name, ns) -> {
                double us = (double) (ns - start.cpuNs.getOrDefault(name, 0L)) / 1e3 / shreds;
                if (us >= 0.01) {
                    threads.add(String.format(Locale.ROOT, "%s %.2f", name, us));
                }
            });
            return String.format(
                    Locale.ROOT,
                    "resident %d -> %d MB, relay thread %.3f B a shred, %.0f pauses of %.0f ms in all; us by thread: %s",
                    start.residentBytes / 1_000_000,
                    residentBytes / 1_000_000,
                    (allocatedBytes - start.allocatedBytes) / shreds,
                    pauses - start.pauses,
                    (pauseSeconds - start.pauseSeconds) * 1e3,
                    threads);
        }
    }
}
