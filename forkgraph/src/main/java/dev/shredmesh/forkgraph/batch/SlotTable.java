package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.shred.AdmittedShred;
import java.util.ArrayDeque;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The slots last opened, with their sets. It forgets by order of arrival and not by slot number, so no leader can move
 * it away from the live slots. Finished slots stay, so that a shred that is admitted again emits nothing.
 */
final class SlotTable {
    private static final int MAX_SETS = 32_768;

    final int maxSlots;

    private final Long2ObjectHashMap<SlotSets> bySlot = new Long2ObjectHashMap<>();
    private final ArrayDeque<SlotSets> byArrival = new ArrayDeque<>();
    private final ArrayDeque<FecSet> unused = new ArrayDeque<>();
    private final PagePool pages;
    private int setCount;

    SlotTable(int maxSlots, PagePool pages) {
        this.maxSlots = maxSlots;
        this.pages = pages;
    }

    @Nullable
    SlotSets find(long slot) {
        return bySlot.get(slot);
    }

    SlotSets open(long slot) {
        if (byArrival.size() == maxSlots) {
            forget(byArrival.remove());
        }
        SlotSets sets = new SlotSets(slot);
        bySlot.put(slot, sets);
        byArrival.add(sets);
        return sets;
    }

    FecSet addSet(SlotSets sets, AdmittedShred first) {
        while (setCount >= MAX_SETS) {
            SlotSets oldest = byArrival.remove();
            if (oldest == sets) {
                byArrival.add(sets);
            } else {
                forget(oldest);
            }
        }
        FecSet set = (unused.isEmpty() ? new FecSet() : unused.pop()).reset(first);
        setCount++;
        sets.add(set);
        pages.lendTo(set);
        return set;
    }

    void clear() {
        while (!byArrival.isEmpty()) {
            forget(byArrival.remove());
        }
    }

    private void forget(SlotSets sets) {
        bySlot.remove(sets.slot);
        for (int position = 0; position < sets.positions(); position++) {
            for (FecSet set = sets.at(position); set != null; set = set.rival) {
                pages.takeBack(set);
                unused.push(set);
                setCount--;
            }
        }
    }
}
