package dev.shredmesh.node.cli.capture;

import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredView;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.stream.Collectors;

/** Counts what a capture holds, and prints it. */
final class Census implements Report {
    private static final int MAX_SOURCES = 4096;
    private static final int SOURCES_SHOWN = 8;

    private final PrintWriter out;
    private final boolean isVerified;
    private final SlotRows slots;
    private final Drops drops = new Drops();
    private final BitSet versions = new BitSet();
    private final Map<String, Long> sources = new HashMap<>();
    private final LongSummaryStatistics timesNs = new LongSummaryStatistics();
    private long datagrams;
    private long genuine;

    Census(PrintWriter out, boolean isVerified) {
        this.isVerified = isVerified;
        this.out = out;
        this.slots = new SlotRows(out);
    }

    @Override
    public void onDatagram(CaptureReader capture) {
        datagrams++;
        if (capture.timeNs() != CaptureReader.NO_TIME) {
            timesNs.accept(capture.timeNs());
        }
        if (capture.source().port() != 0) {
            String source = capture.source().toString();
            sources.merge(
                    sources.size() < MAX_SOURCES || sources.containsKey(source) ? source : "others", 1L, Long::sum);
        }
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        genuine += admitted.isRebuilt() ? 0 : 1;
        versions.set(admitted.shred().version());
        slots.add(admitted.shred(), admitted.isRebuilt());
    }

    @Override
    public void onDuplicate(ShredView shred, Arrival arrival, int first, long lagNs) {
        genuine++;
        slots.add(shred, false);
    }

    @Override
    public void onDrop(ShredView shred, Arrival arrival, DropReason reason) {
        drops.add(reason);
    }

    @Override
    public void print() {
        SlotRows.Totals totals = slots.finish();
        long distinct = totals.data() + totals.code();
        line("datagrams", datagrams);
        if (timesNs.getCount() > 0) {
            double seconds = ((double) timesNs.getMax() - (double) timesNs.getMin()) / 1e9;
            line(
                    "time",
                    String.format(Locale.ROOT, "%.3f s from %s", seconds, Instant.EPOCH.plusNanos(timesNs.getMin())));
        }
        printSources();
        line(
                "shred version",
                versions.isEmpty()
                        ? "none"
                        : versions.stream().mapToObj(Integer::toString).collect(Collectors.joining(", ")));
        line("slots", totals.slots() + " (" + totals.wholeSlots() + " whole)");
        line("distinct", distinct + " (" + totals.data() + " data, " + totals.code() + " code)");
        line("duplicates", genuine - distinct);
        line("rebuilt", totals.rebuilt());
        line("signatures", isVerified ? "checked against the leaders" : "not checked: pass --leaders");
        line("dropped", drops.total());
        drops.lines().forEach(drop -> line("", drop));
    }

    private void printSources() {
        if (!sources.isEmpty()) {
            line("sources", sources.size() > MAX_SOURCES ? "more than " + MAX_SOURCES : sources.size());
            sources.entrySet().stream()
                    .sorted(Map.Entry.<String, Long>comparingByValue()
                            .reversed()
                            .thenComparing(Map.Entry.comparingByKey()))
                    .limit(SOURCES_SHOWN)
                    .forEach(source -> line("", source.getValue() + " from " + source.getKey()));
        }
    }

    private void line(String name, Object value) {
        out.printf("%-14s %s%n", name, value);
    }
}
