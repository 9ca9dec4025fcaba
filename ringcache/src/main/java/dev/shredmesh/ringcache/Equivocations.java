package dev.shredmesh.ringcache;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.util.Arrays;

/**
 * Counts and bounds what a leader signs in conflict with itself. Two versions of a set pass, so that those downstream
 * can see the conflict; at most 64 sets of a slot get a second one.
 */
final class Equivocations {
    static final int MAX_VERSIONS = 2;
    static final int MAX_CONFLICTS_PER_SLOT = 64;

    private static final int SLOTS = 2048;
    private static final int UNKNOWN = Integer.MAX_VALUE;

    private final long[] slots = new long[SLOTS];
    private final int[] conflicts = new int[SLOTS];
    private final int[] highestSets = new int[SLOTS];
    private final int[] lastSets = new int[SLOTS];
    private final Counter secondRoots;
    private final Counter pastTheEnd;

    Equivocations(Metrics metrics) {
        String name = "sof_shred_equivocations_total";
        String help =
                "FEC sets that conflict with another of their leader's: a second root, or a set past the slot's end.";
        secondRoots = metrics.counter(name, help, "kind", "root");
        pastTheEnd = metrics.counter(name, help, "kind", "last_in_slot");
        clear();
    }

    void clear() {
        Arrays.fill(slots, -1);
    }

    /** Whether a set of which this many versions are held may have another. Changes nothing. */
    boolean allows(long slot, int versions) {
        int at = (int) (slot % SLOTS);
        return versions == 0
                || (versions < MAX_VERSIONS && (slots[at] != slot || conflicts[at] < MAX_CONFLICTS_PER_SLOT));
    }

    void onNewSet(long slot, int fecSetIndex, int earlierVersions) {
        int at = claim(slot);
        highestSets[at] = Math.max(highestSets[at], fecSetIndex);
        if (earlierVersions > 0) {
            conflicts[at]++;
            secondRoots.increment();
        } else if (fecSetIndex > lastSets[at]) {
            pastTheEnd.increment();
        }
    }

    void onLastInSlot(long slot, int fecSetIndex) {
        int at = claim(slot);
        lastSets[at] = Math.min(lastSets[at], fecSetIndex);
        if (highestSets[at] > fecSetIndex) {
            pastTheEnd.increment();
        }
    }

    private int claim(long slot) {
        int at = (int) (slot % SLOTS);
        if (slots[at] != slot) {
            slots[at] = slot;
            conflicts[at] = 0;
            highestSets[at] = 0;
            lastSets[at] = UNKNOWN;
        }
        return at;
    }
}
