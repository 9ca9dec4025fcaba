package dev.shredmesh.bench.stream;

import dev.shredmesh.bench.rig.Measurement;
import dev.shredmesh.bench.stream.TransactionLoad.Round;
import dev.shredmesh.bench.stream.TransactionLoad.Timing;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;

/** What {@link PluginDelayRun} prints: microseconds, each the median of the rounds, with a column for each contender. */
final class DelayTable {
    private final List<Measurement> floors = new ArrayList<>();
    private final List<Column> columns = new ArrayList<>();

    /**
     * One round's delays, sorted. A transaction that never came is infinitely late, and is left out of the percentiles.
     *
     * @param each from the shred that completes the transaction
     * @param first of each batch's first transaction, from the shred that makes the batch whole
     * @param last the same for its last
     */
    record Delays(List<Double> each, List<Double> first, List<Double> last) {
        static Delays of(Round round, long[] sentNs, DirectBuffer stamps) {
            Delays delays = new Delays(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
            for (Timing batch : round.batches()) {
                int count = batch.completedBy().size();
                for (int i = 0; i < count; i++) {
                    delays.each.add(delayUs(
                            stamps,
                            batch.firstNumber() + i,
                            sentNs[batch.completedBy().get(i)]));
                }
                delays.first.add(delayUs(stamps, batch.firstNumber(), sentNs[batch.wholeBy()]));
                delays.last.add(delayUs(stamps, batch.firstNumber() + count - 1, sentNs[batch.wholeBy()]));
            }
            List.of(delays.each, delays.first, delays.last).forEach(list -> list.sort(null));
            return delays;
        }

        @Override
        public String toString() {
            return String.format(Locale.ROOT, "p50 %.1f, p90 %.1f, p99 %.1f", at(each, 50), at(each, 90), at(each, 99));
        }

        private static double delayUs(DirectBuffer stamps, int number, long sentNs) {
            long calledNs = stamps.getLong(number * Long.BYTES);
            return calledNs == 0 ? Double.POSITIVE_INFINITY : (double) (calledNs - sentNs) / 1e3;
        }
    }

    record Column(String name, List<Delays> inOrder, List<Delays> shuffled) {
        void add(Delays inOrderRound, Delays shuffledRound) {
            inOrder.add(inOrderRound);
            shuffled.add(shuffledRound);
        }
    }

    private interface Figure {
        double of(Column column, int round, double percentile);
    }

    Column column(String name) {
        Column column = new Column(name, new ArrayList<>(), new ArrayList<>());
        columns.add(column);
        return column;
    }

    void addFloor(Measurement round) {
        floors.add(round);
    }

    @Override
    public String toString() {
        StringBuilder out = new StringBuilder(String.format(
                Locale.ROOT,
                "JDK %d; microseconds, p50 / p99; the floor takes %.1f / %.1f for one packet%n%-44s",
                Runtime.version().feature(),
                median(round -> floors.get(round).delayUs(50)),
                median(round -> floors.get(round).delayUs(99)),
                "From the shred that makes the batch whole"));
        columns.forEach(column -> out.append(String.format(Locale.ROOT, "%22s", column.name)));
        row(out, "  in order, the first transaction", (c, round, p) -> at(c.inOrder.get(round).first, p));
        row(out, "  in order, the last", (c, round, p) -> at(c.inOrder.get(round).last, p));
        row(out, "  shuffled, the last", (c, round, p) -> at(c.shuffled.get(round).last, p));
        out.append("\nFrom the shred that completes a transaction");
        Figure inOrder = (c, round, p) -> at(c.inOrder.get(round).each, p);
        row(out, "  in order", inOrder);
        row(
                out,
                "  in order, times the floor",
                (c, round, p) -> inOrder.of(c, round, p) / floors.get(round).delayUs(p));
        row(out, "  shuffled, and so mostly rebuilt", (c, round, p) -> at(c.shuffled.get(round).each, p));
        out.append(String.format(Locale.ROOT, "%n%-44s", "Transactions that never came"));
        columns.forEach(
                column -> out.append(String.format(Locale.ROOT, "%22d", lost(column.inOrder) + lost(column.shuffled))));
        return out.append('\n').toString();
    }

    private void row(StringBuilder out, String name, Figure figure) {
        out.append(String.format(Locale.ROOT, "%n%-44s", name));
        for (Column column : columns) {
            double p50 = median(round -> figure.of(column, round, 50));
            double p99 = median(round -> figure.of(column, round, 99));
            out.append(String.format(Locale.ROOT, "%22s", String.format(Locale.ROOT, "%.1f / %.1f", p50, p99)));
        }
    }

    private double median(IntToDoubleFunction ofRound) {
        DoubleStream rounds = IntStream.range(0, floors.size()).mapToDouble(ofRound);
        return rounds.sorted().toArray()[floors.size() / 2];
    }

    private static double at(List<Double> sorted, double percentile) {
        long come = sorted.stream().filter(Double::isFinite).count();
        return come == 0 ? Double.NaN : sorted.get((int) Math.ceil((double) come * percentile / 100) - 1);
    }

    private static long lost(List<Delays> rounds) {
        return rounds.stream()
                .flatMap(round -> round.each.stream())
                .filter(delay -> delay.isInfinite())
                .count();
    }
}
