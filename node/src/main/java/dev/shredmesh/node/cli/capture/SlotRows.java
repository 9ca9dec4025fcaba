package dev.shredmesh.node.cli.capture;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.wire.shred.ShredView;
import java.io.PrintWriter;
import java.util.BitSet;
import java.util.TreeMap;

/** One row for each slot of a capture. Memory is bounded: beyond a few thousand slots, the lowest is printed and let go. */
final class SlotRows {
    private static final int MAX_OPEN_SLOTS = 4096;
    private static final String ROW = "%-11s %-11s %5s %6s %6s %8s %8s  %s%n";

    private final PrintWriter out;
    private final TreeMap<Long, Row> rows = new TreeMap<>();
    private long slots;
    private long wholeSlots;
    private long data;
    private long code;
    private long rebuilt;

    private static final class Row {
        final BitSet sets = new BitSet();
        final BitSet data = new BitSet();
        final BitSet code = new BitSet();
        final BitSet rebuilt = new BitSet();
        String parent = "?";
        int lastIndex = -1;
    }

    SlotRows(PrintWriter out) {
        this.out = out;
    }

    /** A shred may be rebuilt and then turn up in the capture after all, which makes it a received one. */
    void add(ShredView shred, boolean isRebuilt) {
        Row row = rows.computeIfAbsent(shred.slot(), unused -> new Row());
        row.sets.set(shred.fecSetIndex() / ShredView.DATA_PER_SET);
        (isRebuilt ? row.rebuilt : shred.isData() ? row.data : row.code).set(shred.index());
        if (shred.isData()) {
            row.parent = Long.toString(shred.parentSlot());
        }
        if (shred.isLastInSlot()) {
            row.lastIndex = shred.index();
        }
        if (rows.size() > MAX_OPEN_SLOTS) {
            printLowest();
        }
    }

    /** Prints the rows that are left, and gives the totals. */
    Totals finish() {
        while (!rows.isEmpty()) {
            printLowest();
        }
        if (slots > 0) {
            out.println();
        }
        return new Totals(slots, wholeSlots, data, code, rebuilt);
    }

    record Totals(long slots, long wholeSlots, long data, long code, long rebuilt) {}

    private void printLowest() {
        long slot = rows.firstKey();
        Row row = requireNonNull(rows.remove(slot));
        if (slots++ == 0) {
            out.printf(ROW, "slot", "parent", "sets", "data", "code", "rebuilt", "missing", "block");
        }
        row.rebuilt.andNot(row.data);
        int held = row.data.cardinality() + row.rebuilt.cardinality();
        int missing = Math.max(row.data.length(), row.sets.length() * ShredView.DATA_PER_SET) - held;
        boolean isWhole = row.lastIndex >= 0 && missing == 0;
        String block = isWhole ? "whole" : row.lastIndex >= 0 ? "has gaps" : "end not seen";
        out.printf(
                ROW,
                slot,
                row.parent,
                row.sets.cardinality(),
                row.data.cardinality(),
                row.code.cardinality(),
                row.rebuilt.cardinality(),
                missing,
                block);
        wholeSlots += isWhole ? 1 : 0;
        data += row.data.cardinality();
        code += row.code.cardinality();
        rebuilt += row.rebuilt.cardinality();
    }
}
