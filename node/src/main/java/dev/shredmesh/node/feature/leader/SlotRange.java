package dev.shredmesh.node.feature.leader;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/** Slots from the first to the last, both included. */
record SlotRange(long first, long last) {
    /** In order, with ranges that touch joined. */
    static List<SlotRange> union(Collection<SlotRange> ranges) {
        List<SlotRange> union = new ArrayList<>();
        for (SlotRange range : ranges.stream()
                .sorted(Comparator.comparingLong(SlotRange::first))
                .toList()) {
            int end = union.size() - 1;
            if (end >= 0 && range.first - 1 <= union.get(end).last) {
                union.set(end, new SlotRange(union.get(end).first, Math.max(range.last, union.get(end).last)));
            } else {
                union.add(range);
            }
        }
        return union;
    }

    @Override
    public String toString() {
        return first == last ? Long.toString(first) : first + "-" + last;
    }
}
