package dev.shredmesh.node.feature.journal;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import java.util.zip.CRC32C;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * One shred with its arrival, in format 1. Little-endian:
 *
 * <pre>
 *  0 u32 CRC-32C of all that follows    16 16 B source address, IPv4 mapped into IPv6
 *  4 u32 ordinal in the segment         32 u16 source port    34 u8 origin    35 u8 flags
 *  8 i64 arrival, ns since 1970         36 the shred, then zeros up to a multiple of four
 * </pre>
 */
public final class JournalRecord {
    private static final int ORDINAL = 4;
    private static final int TIME = 8;
    private static final int ADDRESS = 16;
    private static final int PORT = 32;
    private static final int ORIGIN = 34;
    private static final int FLAGS = 35;
    private static final int SHRED = 36;
    private static final int REBUILT = 1;
    private static final int UNVERIFIED = 2;
    private static final int DATA_LENGTH = BitUtil.align(SHRED + ShredView.DATA_LENGTH, Integer.BYTES);

    static final int MAX_LENGTH = SHRED + ShredView.CODE_LENGTH;

    private final byte[] bytes = new byte[MAX_LENGTH];
    private final UnsafeBuffer buffer = new UnsafeBuffer(bytes);
    private final ShredView shred = new ShredView().wrap(buffer, SHRED);
    private final Endpoint source = new Endpoint();
    private final CRC32C crc = new CRC32C();
    private int length;

    static boolean isLength(int length) {
        return length == DATA_LENGTH || length == MAX_LENGTH;
    }

    void encode(AdmittedShred admitted, int ordinal, long timeNs) {
        ShredView from = admitted.shred();
        Endpoint sender = admitted.arrival().source();
        length = from.isData() ? DATA_LENGTH : MAX_LENGTH;
        buffer.putInt(ORDINAL, ordinal, LITTLE_ENDIAN);
        buffer.putLong(TIME, timeNs, LITTLE_ENDIAN);
        buffer.putLong(ADDRESS, sender.high(), BIG_ENDIAN);
        buffer.putLong(ADDRESS + Long.BYTES, sender.low(), BIG_ENDIAN);
        buffer.putChar(PORT, (char) sender.port(), LITTLE_ENDIAN);
        bytes[ORIGIN] = (byte) admitted.arrival().origin().code();
        bytes[FLAGS] = (byte) ((admitted.isRebuilt() ? REBUILT : 0) | (admitted.isVerified() ? 0 : UNVERIFIED));
        bytes[length - 1] = 0;
        buffer.putBytes(SHRED, from.buffer(), from.offset(), from.length());
        buffer.putInt(0, checksum(), LITTLE_ENDIAN);
    }

    /** Copies a record of a length that {@link #isLength} passed. False if it is not whole. */
    boolean decode(DirectBuffer from, int offset, int length) {
        this.length = length;
        from.getBytes(offset, bytes, 0, length);
        return buffer.getInt(0, LITTLE_ENDIAN) == checksum() && ShredChecks.checkFormat(shred, length - SHRED) == null;
    }

    byte[] bytes() {
        return bytes;
    }

    int length() {
        return length;
    }

    int ordinal() {
        return buffer.getInt(ORDINAL, LITTLE_ENDIAN);
    }

    public long timeNs() {
        return buffer.getLong(TIME, LITTLE_ENDIAN);
    }

    public Endpoint source() {
        return source.set(
                buffer.getLong(ADDRESS, BIG_ENDIAN),
                buffer.getLong(ADDRESS + Long.BYTES, BIG_ENDIAN),
                buffer.getChar(PORT, LITTLE_ENDIAN));
    }

    /** False if a trusted feed brought it. */
    public boolean isVerified() {
        return (bytes[FLAGS] & UNVERIFIED) == 0;
    }

    public ShredView shred() {
        return shred;
    }

    private int checksum() {
        crc.reset();
        crc.update(bytes, ORDINAL, length - ORDINAL);
        return (int) crc.getValue();
    }
}
