package dev.shredmesh.node.feature.race;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The JSON of {@code race} and of {@code /status}. Shares run from 0 to 1.
 *
 * @param shreds the distinct ones that any source brought
 * @param sources the most often first at the top
 */
public record RaceReport(double seconds, long shreds, List<Row> sources) {
    /**
     * One source.
     *
     * @param shreds the distinct ones that it brought in time; their share of all is its coverage
     * @param only those that no other source brought in time
     * @param repeats its further copies of those
     * @param late its copies that came over a second after the first; their share is of all its copies
     * @param leadUs ahead of the second source, where it was first and there was one
     * @param lagUs behind the first, where it was not
     */
    public record Row(
            String source,
            long shreds,
            double coverage,
            long first,
            double firstShare,
            long only,
            long repeats,
            long late,
            double lateShare,
            @Nullable Percentiles leadUs,
            @Nullable Percentiles lagUs) {}

    public record Percentiles(long samples, double p50, double p90, double p99) {}
}
