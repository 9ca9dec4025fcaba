package dev.shredmesh.repair.client;

import dev.shredmesh.repair.client.ClientCounters.Outcome;
import dev.shredmesh.wire.metric.EnumCounters;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Every slot from the first that the stream brought to its tip, as far back as admission would take a shred. */
final class Gaps {
    /** A little less than admission's window. */
    static final int SLOTS_BEHIND = 1000;

    private static final int MAX_SLOTS = 2048;

    private final ClientSettings settings;

    private final TreeMap<Long, SlotGaps> slots = new TreeMap<>();
    /** Those that are neither complete nor given up. */
    private final TreeMap<Long, SlotGaps> open = new TreeMap<>();

    private final EnumCounters<Outcome> outcomes;
    private Tip tip = new Tip();
    private @Nullable SlotGaps lastSeen;
    private long firstSlot = Long.MAX_VALUE;
    private long startedNs;
    private long listedFrom = Long.MAX_VALUE;
    private long listedTo = Tip.NONE;
    /** The stall lasts until no slot below this is open. */
    private long stalledBelow = Tip.NONE;

    private boolean wasStill;

    Gaps(ClientSettings settings, EnumCounters<Outcome> outcomes) {
        this.settings = settings;
        this.outcomes = outcomes;
    }

    void see(Sighting shred) {
        if (!shred.isRepaired()) {
            followStream(shred);
        }
        SlotGaps gaps = lastSeen != null && lastSeen.slot == shred.slot ? lastSeen : track(shred.slot, shred.timeNs);
        lastSeen = gaps;
        if (gaps == null || gaps.isComplete()) {
            return;
        }
        if (gaps.patience.misses() > 0) {
            open.put(gaps.slot, gaps);
        }
        gaps.see(shred, settings);
        if (shred.isData()) {
            noteParent(shred);
        }
        if (gaps.isComplete()) {
            open.remove(gaps.slot);
            outcomes.increment(gaps.wasRepaired() ? Outcome.REPAIRED : Outcome.STREAMED);
        }
    }

    /** Call before each look at the gaps. */
    void advance(long nowNs) {
        boolean isStill = tip.isStalled(nowNs);
        long before = tip.slot();
        if (before == Tip.NONE) {
            return;
        }
        tip.followJump(nowNs);
        // After a jump back, what lies below was forgotten rather than missed.
        firstSlot = tip.slot() < before ? tip.slot() : firstSlot;
        listUnseenSlots(nowNs);
        while (!slots.isEmpty() && slots.firstKey() < floor()) {
            forget(slots.firstKey());
        }
        if (isStill || wasStill) {
            stalledBelow = tip.slot();
        } else if (open.isEmpty() || open.firstKey() >= stalledBelow) {
            stalledBelow = Tip.NONE;
        }
        wasStill = isStill;
    }

    /** From when the tip has stood still for a while until the gap that this left has been dealt with. */
    boolean isStalled() {
        return stalledBelow != Tip.NONE;
    }

    /** The newest open slot that is far enough from the tip to be asked for. */
    @Nullable
    SlotGaps newest() {
        return openBelow(lastAskable() + 1);
    }

    @Nullable
    SlotGaps openBelow(long slot) {
        Map.Entry<Long, SlotGaps> entry = open.lowerEntry(slot);
        return entry == null ? null : entry.getValue();
    }

    int openCount() {
        return open.headMap(lastAskable(), true).size();
    }

    boolean isUnseen(long slot) {
        SlotGaps gaps = slots.get(slot);
        return gaps != null && !gaps.isSeen();
    }

    /** Whether this data shred has been admitted, as far as anyone still cares. */
    boolean has(long slot, int index) {
        SlotGaps gaps = slots.get(slot);
        return gaps == null ? slot < floor() : gaps.has(index);
    }

    /** Whether the slot is open, and requests for it have not kept missing. */
    boolean isHopeful(long slot) {
        SlotGaps gaps = open.get(slot);
        return gaps != null && !gaps.patience.isProbing();
    }

    /** Nothing below this slot is asked for. */
    long floor() {
        return Math.max(firstSlot, tip.slot() - SLOTS_BEHIND);
    }

    /** As if the stream had brought nothing yet. */
    void clear() {
        slots.clear();
        open.clear();
        tip = new Tip();
        lastSeen = null;
        firstSlot = Long.MAX_VALUE;
        listedFrom = Long.MAX_VALUE;
        listedTo = Tip.NONE;
        stalledBelow = Tip.NONE;
        wasStill = false;
    }

    void giveUp(SlotGaps gaps) {
        if (open.remove(gaps.slot, gaps) && gaps.isKnownToExist()) {
            outcomes.increment(Outcome.ABANDONED);
        }
    }

    private long lastAskable() {
        return tip.slot() - (isStalled() ? settings.stalledSlotLag() : settings.slotLag());
    }

    /** History from before the start is no gap. Only the first moments say where that was, so a replay cannot. */
    private void followStream(Sighting shred) {
        if (tip.slot() == Tip.NONE) {
            startedNs = shred.timeNs;
        }
        if (shred.timeNs - startedNs < Tip.STALL_NS) {
            firstSlot = Math.min(firstSlot, shred.slot);
        }
        tip.onStreamShred(shred.slot, shred.timeNs);
    }

    private void noteParent(Sighting child) {
        SlotGaps parent = track(child.parentSlot(), child.timeNs);
        if (parent != null && parent.markParent() && !parent.isSeen()) {
            parent.delayTail(child.timeNs + SlotGaps.BURST_NS);
            parent.patience.onProgress(child.timeNs, false);
            open.put(parent.slot, parent);
        }
    }

    private void listUnseenSlots(long nowNs) {
        long from = floor() < listedFrom ? floor() : Math.max(floor(), listedTo + 1);
        for (long slot = from; slot <= tip.slot(); slot++) {
            track(slot, nowNs);
        }
        listedFrom = floor();
        listedTo = tip.slot();
    }

    /** Null for a slot that is too old, or the furthest ahead when there is no more room. */
    private @Nullable SlotGaps track(long slot, long nowNs) {
        if (slot < floor()) {
            return null;
        }
        SlotGaps gaps = slots.get(slot);
        if (gaps != null) {
            return gaps;
        }
        if (slots.size() == MAX_SLOTS) {
            long victim = slots.firstKey() < floor() ? slots.firstKey() : slots.lastKey();
            if (victim >= floor() && victim < slot) {
                return null;
            }
            forget(victim);
        }
        gaps = new SlotGaps(slot, nowNs + settings.settleNs());
        slots.put(slot, gaps);
        open.put(slot, gaps);
        return gaps;
    }

    private void forget(long slot) {
        giveUp(Objects.requireNonNull(slots.remove(slot)));
        lastSeen = null;
    }
}
