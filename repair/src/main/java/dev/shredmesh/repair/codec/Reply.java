package dev.shredmesh.repair.codec;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** A reply is a data shred and then its request's nonce. It has no tag, and the server does not sign it. */
public final class Reply {
    public static final int LENGTH = ShredView.DATA_LENGTH + Integer.BYTES;

    private Reply() {}

    public static int nonce(DirectBuffer buffer, int offset) {
        return buffer.getInt(offset + ShredView.DATA_LENGTH, LITTLE_ENDIAN);
    }

    public static void putNonce(MutableDirectBuffer buffer, int offset, int nonce) {
        buffer.putInt(offset + ShredView.DATA_LENGTH, nonce, LITTLE_ENDIAN);
    }
}
