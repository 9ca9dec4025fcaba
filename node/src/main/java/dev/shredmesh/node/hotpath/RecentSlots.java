package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.LongStream;

/** How each recent slot's data shreds were come by. The relay thread writes; a reader may see a slot half counted. */
final class RecentSlots {
    private static final int SLOTS = 64;
    private static final int SHOWN = 48;
    private static final int FIELDS = 8;
    private static final int SLOT = 0;
    private static final int RECEIVED = 1;
    private static final int REBUILT = 2;
    private static final int REPAIRED = 3;
    private static final int EXPECTED = 4;
    private static final int HAS_END = 5;

    private final AtomicLongArray rows = new AtomicLongArray(SLOTS * FIELDS);

    /** {@code missing} counts up to the highest set seen, which is the slot's last only if it {@code hasEnd}. */
    record Report(long slot, long received, long rebuilt, long repaired, long missing, boolean hasEnd) {}

    void onShred(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        int row = rowOf(shred.slot());
        boolean isRepair = admitted.arrival().origin() == Origin.REPAIR;
        if (rows.getPlain(row + SLOT) != shred.slot()) {
            if (isRepair && rows.getPlain(row + SLOT) > shred.slot()) {
                return;
            }
            for (int field = 0; field < FIELDS; field++) {
                rows.setOpaque(row + field, field == SLOT ? shred.slot() : 0);
            }
        }
        rows.setOpaque(
                row + EXPECTED, Math.max(rows.getPlain(row + EXPECTED), shred.fecSetIndex() + ShredView.DATA_PER_SET));
        if (shred.isData()) {
            int way = row + (admitted.isRebuilt() ? REBUILT : isRepair ? REPAIRED : RECEIVED);
            rows.setOpaque(way, rows.getPlain(way) + 1);
            if (shred.isLastInSlot()) {
                rows.setOpaque(row + HAS_END, 1);
            }
        }
    }

    /** The newest first. */
    List<Report> report(long latestSlot) {
        return LongStream.iterate(latestSlot, slot -> slot >= 0 && slot > latestSlot - SHOWN, slot -> slot - 1)
                .filter(slot -> read(slot, SLOT) == slot && read(slot, EXPECTED) > 0)
                .mapToObj(slot -> new Report(
                        slot,
                        read(slot, RECEIVED),
                        read(slot, REBUILT),
                        read(slot, REPAIRED),
                        Math.max(
                                0,
                                read(slot, EXPECTED)
                                        - read(slot, RECEIVED)
                                        - read(slot, REBUILT)
                                        - read(slot, REPAIRED)),
                        read(slot, HAS_END) != 0))
                .toList();
    }

    private long read(long slot, int field) {
        return rows.getOpaque(rowOf(slot) + field);
    }

    private static int rowOf(long slot) {
        return (int) (slot & (SLOTS - 1)) * FIELDS;
    }
}
