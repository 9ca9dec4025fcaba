package dev.shredmesh.bench.relay;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.bench.rig.Measurement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The rounds of each load and forwarder, as Markdown. Ratios are taken within a round, since a machine's speed drifts. */
final class Table {
    static final String FLOOR = "floor";

    private final Map<String, Map<String, List<Measurement>>> rounds = new LinkedHashMap<>();

    void add(String load, String forwarder, Measurement round) {
        rounds.computeIfAbsent(load, unused -> new LinkedHashMap<>())
                .computeIfAbsent(forwarder, unused -> new ArrayList<>())
                .add(round);
    }

    @Override
    public String toString() {
        StringBuilder text = new StringBuilder(
                        "| Load | Forwarder | p50, us | p99, us | CPU, us a shred | Lost | Wrong |\n")
                .append("|---|---|---:|---:|---:|---:|---:|\n");
        rounds.forEach((load, byForwarder) -> {
            List<Measurement> floor = requireNonNull(byForwarder.get(FLOOR));
            byForwarder.forEach((forwarder, own) -> text.append(String.format(
                    Locale.ROOT,
                    "| %s | %s | %s | %s | %s | %,d | %,d |%n",
                    forwarder.equals(FLOOR) ? load : "",
                    forwarder,
                    cell(own, floor, round -> round.delayUs(50)),
                    cell(own, floor, round -> round.delayUs(99)),
                    cell(own, floor, Measurement::cpuUsPerShred),
                    own.stream()
                            .mapToInt(round -> round.sent() - round.delivered())
                            .sum(),
                    own.stream().mapToInt(Measurement::wrong).sum())));
        });
        return text.toString();
    }

    private static String cell(List<Measurement> own, List<Measurement> floor, ToDoubleFunction<Measurement> us) {
        double value = median(own.stream().mapToDouble(us));
        double ratio = median(IntStream.range(0, own.size())
                .mapToDouble(round -> us.applyAsDouble(own.get(round)) / us.applyAsDouble(floor.get(round))));
        return String.format(Locale.ROOT, value < 100 ? "%.1f (%.2fx)" : "%,.0f (%.2fx)", value, ratio);
    }

    private static double median(DoubleStream values) {
        double[] sorted = values.sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
}
