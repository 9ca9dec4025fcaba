package dev.shredmesh.forkgraph.batch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.BitUtil;
import org.jspecify.annotations.Nullable;

/** The FEC sets of one slot. Their chained roots tie them into versions of the block. */
final class SlotSets {
    final long slot;
    /** The sets that end a version of the block. */
    final List<FecSet> ends = new ArrayList<>(1);
    /** Batches that start below this index are void. */
    int voidBelow;
    /** Distinct data shreds, of all versions. */
    int shreds;
    /** Nobody would take back its early transactions any more, so they wait for their batch. */
    boolean isGivenUp;

    boolean hasRivalVersions;

    private @Nullable FecSet[] byPosition = new FecSet[32];

    SlotSets(long slot) {
        this.slot = slot;
    }

    int positions() {
        return byPosition.length;
    }

    /** One of the versions at a position; {@link FecSet#rival} leads to the others. */
    @Nullable
    FecSet at(int position) {
        return position >= 0 && position < byPosition.length ? byPosition[position] : null;
    }

    @Nullable
    FecSet find(int position, byte[] root) {
        FecSet set = at(position);
        while (set != null && !Arrays.equals(set.root, root)) {
            set = set.rival;
        }
        return set;
    }

    int versionsAt(int position) {
        int versions = 0;
        for (FecSet set = at(position); set != null; set = set.rival) {
            versions++;
        }
        return versions;
    }

    /** The set before this one in its own version of the block. */
    @Nullable
    FecSet before(FecSet set) {
        FecSet previous = find(set.position - 1, set.chainedRoot);
        return previous == null || previous.endsSlot ? null : previous;
    }

    void add(FecSet set) {
        if (set.position >= byPosition.length) {
            byPosition = Arrays.copyOf(byPosition, BitUtil.findNextPositivePowerOfTwo(set.position + 1));
        }
        set.rival = byPosition[set.position];
        byPosition[set.position] = set;
    }
}
