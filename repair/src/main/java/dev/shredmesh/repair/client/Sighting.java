package dev.shredmesh.repair.client;

import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** What the client needs to know of one admitted shred. It is reused. */
final class Sighting {
    static final int LENGTH = 24;

    private static final int DATA = 1;
    private static final int LAST_IN_SLOT = 2;
    private static final int REPAIRED = 4;

    long slot;
    long timeNs;
    int index;
    private int parentDistance;
    private int flags;

    static void write(AdmittedShred admitted, MutableDirectBuffer buffer, int offset) {
        ShredView shred = admitted.shred();
        int flags = (shred.isData() ? DATA : 0)
                | (shred.isLastInSlot() ? LAST_IN_SLOT : 0)
                | (admitted.arrival().origin() == Origin.REPAIR ? REPAIRED : 0);
        buffer.putLong(offset, shred.slot());
        buffer.putLong(offset + 8, admitted.arrival().timeNs());
        buffer.putInt(offset + 16, shred.index());
        buffer.putChar(offset + 20, (char) (shred.isData() ? shred.slot() - shred.parentSlot() : 0));
        buffer.putByte(offset + 22, (byte) flags);
    }

    Sighting read(DirectBuffer buffer, int offset) {
        slot = buffer.getLong(offset);
        timeNs = buffer.getLong(offset + 8);
        index = buffer.getInt(offset + 16);
        parentDistance = buffer.getChar(offset + 20);
        flags = buffer.getByte(offset + 22);
        return this;
    }

    boolean isData() {
        return (flags & DATA) != 0;
    }

    boolean isLastInSlot() {
        return (flags & LAST_IN_SLOT) != 0;
    }

    boolean isRepaired() {
        return (flags & REPAIRED) != 0;
    }

    /** Data shreds only. */
    long parentSlot() {
        return slot - parentDistance;
    }
}
