package dev.shredmesh.gossip.mesh;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** The twelve bytes that begin every mesh datagram: mark, version, kind, one argument, and the session's secret id. */
final class Header {
    static final int LENGTH = 12;
    static final byte MARK = (byte) 0xD5;
    static final int VERSION = 1;
    static final int MAX_HOPS = 4;

    /**
     * The argument of a private feed's shred, streamed or pulled. As a hop budget it keeps a node of any version from
     * streaming the shred on.
     */
    static final int LAST_HOP = 1;

    static final int MAX_DATAGRAM = LENGTH + ShredView.MAX_LENGTH;

    private Header() {}

    static void write(MutableDirectBuffer to, int offset, Kind kind, int argument, long sessionId) {
        to.putByte(offset, MARK);
        to.putByte(offset + 1, (byte) VERSION);
        to.putByte(offset + 2, (byte) kind.code);
        to.putByte(offset + 3, (byte) argument);
        to.putLong(offset + 4, sessionId, LITTLE_ENDIAN);
    }

    static boolean isAt(DirectBuffer buffer, int offset, int length) {
        return length >= LENGTH && buffer.getByte(offset) == MARK;
    }

    static int version(DirectBuffer buffer, int offset) {
        return buffer.getByte(offset + 1) & 0xFF;
    }

    static int kindCode(DirectBuffer buffer, int offset) {
        return buffer.getByte(offset + 2) & 0xFF;
    }

    static int argument(DirectBuffer buffer, int offset) {
        return buffer.getByte(offset + 3) & 0xFF;
    }

    static long sessionId(DirectBuffer buffer, int offset) {
        return buffer.getLong(offset + 4, LITTLE_ENDIAN);
    }
}
