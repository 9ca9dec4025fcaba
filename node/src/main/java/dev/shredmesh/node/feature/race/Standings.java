package dev.shredmesh.node.feature.race;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** How each source did in one stretch of time. Only a source's first shred allocates. */
public final class Standings {
    /** The lead of a source that nobody followed. */
    static final long ALONE = -1;

    private static final int MAX_SOURCES = 128;
    private static final long RESOLUTION_NS = 64;
    private static final long LONGEST_NS = 2 * Race.LATE_NS;
    private static final int DIGITS = 2;

    private final Map<String, Tally> tallies = new HashMap<>();
    private final long startNs;
    private final long lengthNs;
    private final long earlyNs;
    private long shreds;

    private static final class Tally {
        final Histogram leadsNs = new Histogram(RESOLUTION_NS, LONGEST_NS, DIGITS);
        final Histogram lagsNs = new Histogram(RESOLUTION_NS, LONGEST_NS, DIGITS);
        long only;
        long repeats;
        long late;
    }

    /** Of the shreds that first come in this time. */
    Standings(long startNs, long lengthNs) {
        this(startNs, lengthNs, 0);
    }

    private Standings(long startNs, long lengthNs, long earlyNs) {
        this.earlyNs = earlyNs;
        this.startNs = startNs;
        this.lengthNs = lengthNs;
    }

    /** Its time starts at 0 with its first packet, which need not be its earliest if it holds several interfaces. */
    public static Standings ofCapture(long lengthNs) {
        return new Standings(0, lengthNs, Long.MAX_VALUE);
    }

    public RaceReport report(long nowNs) {
        return new RaceReport(
                Math.rint((double) Math.max(0, Math.min(lengthNs, nowNs - startNs)) / 1e6) / 1e3,
                shreds,
                tallies.entrySet().stream()
                        .map(source -> row(source.getKey(), source.getValue()))
                        .sorted(Comparator.comparingLong(RaceReport.Row::first)
                                .thenComparingLong(RaceReport.Row::shreds)
                                .reversed()
                                .thenComparing(RaceReport.Row::source))
                        .toList());
    }

    boolean covers(long timeNs) {
        return timeNs - startNs >= -earlyNs && timeNs - startNs < lengthNs;
    }

    void onFirst(String source, int copies, long leadNs) {
        Tally tally = tally(source);
        shreds++;
        tally.repeats += copies - 1;
        if (leadNs == ALONE) {
            tally.only++;
        } else {
            record(tally.leadsNs, leadNs);
        }
    }

    void onBehind(String source, int copies, long lagNs) {
        Tally tally = tally(source);
        tally.repeats += copies - 1;
        record(tally.lagsNs, lagNs);
    }

    void onLate(String source, long timeNs) {
        if (covers(timeNs)) {
            tally(source).late++;
        }
    }

    private Tally tally(String source) {
        Tally tally = tallies.get(source);
        return tally != null
                ? tally
                : tallies.computeIfAbsent(tallies.size() < MAX_SOURCES ? source : "other", unused -> new Tally());
    }

    private RaceReport.Row row(String source, Tally tally) {
        long first = tally.only + tally.leadsNs.getTotalCount();
        long brought = first + tally.lagsNs.getTotalCount();
        return new RaceReport.Row(
                source,
                brought,
                share(brought, shreds),
                first,
                share(first, shreds),
                tally.only,
                tally.repeats,
                tally.late,
                share(tally.late, brought + tally.repeats + tally.late),
                percentiles(tally.leadsNs),
                percentiles(tally.lagsNs));
    }

    /** A capture's times may be anything. */
    private static void record(Histogram histogram, long valueNs) {
        histogram.recordValue(Math.max(0, Math.min(LONGEST_NS, valueNs)));
    }

    private static double share(long part, long whole) {
        return Math.rint(1e4 * (double) part / (double) Math.max(1, whole)) / 1e4;
    }

    private static RaceReport.@Nullable Percentiles percentiles(Histogram valuesNs) {
        return valuesNs.getTotalCount() == 0
                ? null
                : new RaceReport.Percentiles(
                        valuesNs.getTotalCount(), micros(valuesNs, 50), micros(valuesNs, 90), micros(valuesNs, 99));
    }

    private static double micros(Histogram valuesNs, double percentile) {
        return Math.rint((double) valuesNs.medianEquivalentValue(valuesNs.getValueAtPercentile(percentile)) / 100) / 10;
    }
}
