package dev.shredmesh.wire.capture;

import java.nio.ByteOrder;
import org.agrona.DirectBuffer;

/** The four bytes that DoubleZero's publishers send among their shreds, to keep the multicast tree in place. */
public final class Heartbeat {
    private static final int BYTES = 0x445A0001;

    private Heartbeat() {}

    public static boolean is(DirectBuffer buffer, int offset, int length) {
        return length == Integer.BYTES && buffer.getInt(offset, ByteOrder.BIG_ENDIAN) == BYTES;
    }
}
