package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The slots that the graph holds: at most so many, and none further than that from the frontier. */
final class Window {
    /** Bounds what a cheating leader can add. A slot keeps its first blocks. */
    private static final int MAX_BLOCKS_PER_SLOT = 8;

    /** The slots with a block that is neither finalized nor orphaned. */
    final NavigableMap<Long, Slot> undecided = new TreeMap<>();

    final NavigableMap<Long, Slot> slots = new TreeMap<>();
    final NavigableMap<Long, Vertex> finalized = new TreeMap<>();

    /** The slots whose block has been named, and may lack its parent. */
    private final NavigableMap<Long, Slot> gaps = new TreeMap<>();

    private final int capacity;
    private final LeaderSchedule leaders;
    /** Slots up to here have been evicted, and may not come back to live their statuses again. */
    private long floor = Slot.UNKNOWN;

    private Frontier frontier = new Frontier();

    Window(int capacity, LeaderSchedule leaders) {
        this.capacity = capacity;
        this.leaders = leaders;
    }

    long frontier() {
        return frontier.slot();
    }

    /** For a slot of which a shred has been admitted. */
    void observe(long number, long nowNs) {
        long before = frontier();
        frontier.observe(number, leaders.leaderOf(number), nowNs);
        if (frontier() < before && frontier() <= floor) { // Another cluster, or an older part of this one.
            forgetSlots();
        }
        evictThrough(frontier() - capacity);
    }

    void startOver() {
        forgetSlots();
        frontier = new Frontier();
    }

    /** Forgets this slot and those below it, for good. */
    void evictThrough(long number) {
        floor = Math.max(floor, number);
        evictWhile(() -> slots.firstKey() <= floor);
    }

    /** Null outside the window. */
    @Nullable
    Slot open(long number) {
        Slot slot = slots.get(number);
        if (slot != null || number <= floor || number >= frontier() + capacity) {
            return slot;
        }
        slot = new Slot(number, leaders.leaderOf(number));
        slots.put(number, slot);
        undecided.put(number, slot);
        evictWhile(() -> slots.size() > capacity);
        return slot.isEvicted ? null : slot;
    }

    /** The block that something names, added if it is new. A null id names a slot's only block. */
    @Nullable
    Vertex name(long number, @Nullable BlockId id) {
        Slot slot = open(number);
        if (slot == null) {
            return null;
        }
        Vertex block = slot.find(id);
        if (block == null && id != null && slot.blocks.size() < MAX_BLOCKS_PER_SLOT) {
            block = new Vertex(slot);
            slot.blocks.add(block);
            undecided.put(number, slot);
        }
        if (block != null && id != null) {
            block.id = id;
        }
        gaps.put(number, slot);
        return block;
    }

    /** A named block, heard of by this slot, that has a likely parent and no certain one. */
    @Nullable
    Vertex takeGap(long highestSlot) {
        for (Iterator<Slot> open = gaps.headMap(highestSlot, true).values().iterator(); open.hasNext(); ) {
            Slot slot = open.next();
            Vertex block = slot.blocks.get(0);
            if (block.parentSlot != Slot.UNKNOWN) {
                open.remove();
            } else if (slot.hasLikelyParent() && slot.heardAtSlot <= highestSlot) {
                open.remove();
                return block;
            }
        }
        return null;
    }

    /** The parent if it is certain, else the one that the shreds so far point to, unless finality rules that out. */
    @Nullable
    Vertex likelyParent(Vertex block) {
        Vertex parent = block.parent;
        if (block.parentSlot == Slot.UNKNOWN && block.slot.hasLikelyParent()) {
            Slot parents = slots.get(block.slot.likelyParentSlot);
            parent = parents == null ? null : parents.find(block.slot.likelyParentId);
        }
        if (parent == null || parent.slot.isEvicted || parent.is(Status.ORPHANED)) {
            return null;
        }
        Long lastFinal = finalized.lowerKey(block.number());
        return lastFinal != null && lastFinal > parent.number() ? null : parent;
    }

    private void forgetSlots() {
        evictWhile(() -> true);
        floor = Slot.UNKNOWN;
    }

    private void evictWhile(BooleanSupplier condition) {
        while (!slots.isEmpty() && condition.getAsBoolean()) {
            Slot slot = slots.remove(slots.firstKey());
            undecided.remove(slot.number);
            finalized.remove(slot.number);
            gaps.remove(slot.number);
            floor = Math.max(floor, slot.number);
            slot.isEvicted = true;
            for (Vertex block : slot.blocks) {
                block.parent = null; // Or the newest block would keep the whole chain alive.
            }
        }
    }
}
