package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;

/**
 * An admitted shred on its way to the next node's outlets.
 *
 * <pre>flags:1 origin:1 time_ns:8 ip[16] port:2 root[32] length:2 bytes[length]</pre>
 */
final class BacklogRecord {
    private static final int ORIGINS = Origin.values().length;

    private final AdmittedShred admitted = new AdmittedShred();
    private final byte[] bytes = new byte[ShredView.CODE_LENGTH];

    private boolean isRecap;

    void write(AdmittedShred from, boolean isRecap, ByteBuffer out) {
        Arrival arrival = from.arrival();
        ShredView shred = from.shred();
        shred.buffer().getBytes(shred.offset(), bytes, 0, shred.length());
        int flags = (from.isRebuilt() ? 1 : 0)
                | (from.isVerified() ? 2 : 0)
                | (arrival.isTrusted() ? 4 : 0)
                | (arrival.isRestricted() ? 8 : 0)
                | (isRecap ? 16 : 0);
        out.put((byte) flags).put((byte) arrival.origin().code()).putLong(arrival.timeNs());
        out.putLong(arrival.source().high()).putLong(arrival.source().low());
        out.putChar((char) arrival.source().port());
        out.put(from.root()).putChar((char) shred.length()).put(bytes, 0, shred.length());
    }

    /** Good until the next call. Damage is an {@link IllegalArgumentException}, and a record that is cut short underflows. */
    AdmittedShred read(ByteBuffer in) {
        int flags = in.get();
        isRecap = (flags & 16) != 0;
        int origin = Byte.toUnsignedInt(in.get());
        require(origin < ORIGINS);
        admitted.mark((flags & 1) != 0, (flags & 2) != 0)
                .arrival()
                .set(Origin.of(origin), in.getLong())
                .trusted((flags & 4) != 0)
                .restricted((flags & 8) != 0)
                .source()
                .set(in.getLong(), in.getLong(), in.getChar());
        int length = in.get(admitted.root()).getChar();
        require(length <= bytes.length);
        in.get(bytes, 0, length);
        require(ShredChecks.checkFormat(
                        admitted.shred().wrap(ShredView.of(bytes).buffer(), 0), length)
                == null);
        return admitted;
    }

    /** Of the record last read: whether the old node's outlets have had it. */
    boolean isRecap() {
        return isRecap;
    }

    private static void require(boolean isSound) {
        if (!isSound) {
            throw new IllegalArgumentException("the old node's backlog is damaged");
        }
    }
}
