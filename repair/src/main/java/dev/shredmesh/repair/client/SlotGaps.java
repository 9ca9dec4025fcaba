package dev.shredmesh.repair.client;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;

import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayList;
import java.util.concurrent.TimeUnit;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/** What one slot still lacks, and which request would fill it next. It may be a slot of which nothing was seen. */
final class SlotGaps implements Errand {
    /** Answers come in bursts: what one of them reveals may be in the next datagram. */
    static final long BURST_NS = TimeUnit.MILLISECONDS.toNanos(10);

    private static final int NONE = -1;

    final long slot;
    final Patience patience = new Patience();
    final ArrayList<SetGaps> sets = new ArrayList<>();
    /** Until then the stream may still bring the end of the slot. */
    private long tailDueNs;

    private int askedTail = NONE;
    private int pulledTail = NONE;
    private int completeSets;
    private boolean hasLast;
    private boolean isComplete;
    private boolean isParent;
    private boolean wasRepaired;

    SlotGaps(long slot, long dueNs) {
        this.slot = slot;
        this.tailDueNs = dueNs;
    }

    void see(Sighting shred, ClientSettings settings) {
        int number = shred.index / DATA_PER_SET;
        if (hasLast && number >= sets.size()) {
            return;
        }
        long dueNs = shred.timeNs + (shred.isRepaired() ? 0 : settings.settleNs());
        while (sets.size() <= number) {
            sets.add(new SetGaps(sets.size() * DATA_PER_SET, dueNs));
        }
        SetGaps set = sets.get(number);
        completeSets -= set.isComplete() ? 1 : 0;
        set.see(shred.index, shred.isData());
        completeSets += set.isComplete() ? 1 : 0;
        if (!shred.isRepaired()) {
            set.dueNs = dueNs;
            tailDueNs = dueNs;
        } else if (set.hasEnough()) {
            set.dueNs = shred.timeNs + settings.timeoutNs(); // The rebuilt shreds are about to follow.
        }
        if (shred.isLastInSlot()) {
            endAt(number + 1);
        }
        wasRepaired |= shred.isRepaired();
        patience.onProgress(shred.timeNs, shred.isRepaired());
        if (hasLast && completeSets == sets.size()) {
            isComplete = true;
            sets.clear();
            sets.trimToSize();
        }
    }

    /** A child names this slot, so it has a block. True if that is news. */
    boolean markParent() {
        boolean isNews = !isParent;
        isParent = true;
        return isNews;
    }

    boolean isSeen() {
        return isComplete || !sets.isEmpty();
    }

    /** If not, its leader may have made no block. */
    boolean isKnownToExist() {
        return isParent || isSeen();
    }

    boolean isComplete() {
        return isComplete;
    }

    boolean wasRepaired() {
        return wasRepaired;
    }

    boolean has(int index) {
        SetGaps set = setOf(index);
        return isComplete || (set != null && set.has(index));
    }

    void delayTail(long untilNs) {
        tailDueNs = untilNs - tailDueNs > 0 ? untilNs : tailDueNs;
    }

    /** How long until something has settled; {@link Long#MAX_VALUE} if all that is wanted has been asked for. */
    long waitNs(long nowNs) {
        long waitNs = wantsTail() ? tailDueNs - nowNs : Long.MAX_VALUE;
        for (SetGaps set : sets) {
            waitNs = set.wanted() > 0 ? Math.min(waitNs, set.dueNs - nowNs) : waitNs;
        }
        return waitNs;
    }

    /** The next request, or null. Each fruitless round starts at another gap, so that a hopeless one blocks no other. */
    @Nullable
    Query next(boolean followsUnseenSlot, long nowNs) {
        if (!isSeen()) {
            boolean wantsAncestors = isParent && followsUnseenSlot && patience.misses() % 2 == 0;
            return !isTailDue(nowNs) ? null : wantsAncestors ? Query.orphan(slot) : Query.highest(slot, 0);
        }
        int places = sets.size() + 1;
        for (int i = 0; i < places; i++) {
            int place = (i + patience.misses()) % places;
            if (place == 0 && isTailDue(nowNs)) {
                return Query.highest(slot, tailIndex());
            }
            SetGaps set = place == 0 ? null : sets.get(place - 1);
            if (set != null && set.wanted() > 0 && nowNs - set.dueNs >= 0) {
                return Query.shred(slot, set.nextIndex());
            }
        }
        return null;
    }

    @Override
    public void onAsked(Query query) {
        patience.onAsked();
        if (query.kind() != RequestKind.WINDOW_INDEX) {
            askedTail = query.index();
        }
        // The answer about the tail may be the very shred that it names, and then is one of those that its set needs.
        SetGaps set = setOf(query.index());
        if (set != null && (query.kind() == RequestKind.WINDOW_INDEX || patience.misses() == 0)) {
            set.ask(query.index());
        }
    }

    @Override
    public void release(Query query) {
        patience.onReleased();
        if (query.kind() != RequestKind.WINDOW_INDEX && askedTail == query.index()) {
            askedTail = NONE;
        }
        SetGaps set = setOf(query.index());
        if (set != null) {
            set.release(query.index());
        }
    }

    /** Where a pull of the tail would start, once for each start; otherwise negative. */
    int takeTailToPull(long nowNs) {
        if (!isTailDue(nowNs) || pulledTail == tailIndex()) {
            return NONE;
        }
        pulledTail = tailIndex();
        return pulledTail;
    }

    /** The shreds that would complete the settled sets, each set once, as far as one pull can carry them. */
    int[] takeIndicesToPull(int pulledFrom, long nowNs) {
        IntArrayList indices = new IntArrayList();
        for (SetGaps set : sets) {
            if (!set.wasPulled && nowNs - set.dueNs >= 0 && indices.size() + set.wanted() <= NearSource.MAX_INDICES) {
                set.wasPulled = true;
                for (int mask = set.choice(pulledFrom == set.firstIndex + SetGaps.LAST_LEAF);
                        mask != 0;
                        mask &= mask - 1) {
                    indices.addInt(set.firstIndex + Integer.numberOfTrailingZeros(mask));
                }
            }
        }
        return indices.toIntArray();
    }

    void allowPullAgain() {
        pulledTail = NONE;
        sets.forEach(set -> set.wasPulled = false);
    }

    private boolean wantsTail() {
        return !hasLast && tailIndex() < ShredView.INDEX_LIMIT && (askedTail == NONE || has(askedTail));
    }

    private boolean isTailDue(long nowNs) {
        return wantsTail() && nowNs - tailDueNs >= 0;
    }

    /** The lowest index that could end the slot: only the last shred of a set can. */
    private int tailIndex() {
        int end = sets.size() * DATA_PER_SET;
        return end == 0 || has(end - 1) ? end : end - 1;
    }

    private void endAt(int setCount) {
        hasLast = true;
        while (sets.size() > setCount) {
            completeSets -= sets.remove(sets.size() - 1).isComplete() ? 1 : 0;
        }
        // If the answer was another shred than the one that the request stood for, that one is still to be asked.
        SetGaps set = askedTail == NONE ? null : setOf(askedTail);
        if (set != null) {
            set.release(askedTail);
        }
    }

    private @Nullable SetGaps setOf(int index) {
        return index / DATA_PER_SET < sets.size() ? sets.get(index / DATA_PER_SET) : null;
    }
}
