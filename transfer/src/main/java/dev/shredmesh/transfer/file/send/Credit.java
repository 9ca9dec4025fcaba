package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.engine.MessageKind;
import io.netty.buffer.ByteBuf;
import org.agrona.BitUtil;

/**
 * The receiver's running totals. A sender stops once a window's worth of its messages has not been worked off.
 *
 * @param workedOff the {@link #costOf cost} of the messages that the receiver is done with
 * @param bytesPerSec the receiver's rate limit now, 0 for none, or {@link #UNSTATED} by an older version
 */
record Credit(long workedOff, long heldBytes, int settledStripes, int repairedChunks, long bytesPerSec) {
    static final long UNSTATED = -1;
    static final int WINDOW_BYTES = 16 << 20;

    private static final int MIN_COST = 16 << 10;

    /** The most that a pool of buffers may spend on the message. The floor bounds the number of small ones. */
    static int costOf(int messageBytes) {
        return BitUtil.findNextPositivePowerOfTwo(Math.max(MIN_COST, messageBytes));
    }

    static Credit read(ByteBuf body) {
        return new Credit(
                body.readLong(),
                body.readLong(),
                body.readInt(),
                body.readInt(),
                body.isReadable() ? Acceptance.readRate(body) : UNSTATED);
    }

    ByteBuf encode() {
        return MessageKind.CREDIT
                .begin()
                .writeLong(workedOff)
                .writeLong(heldBytes)
                .writeInt(settledStripes)
                .writeInt(repairedChunks)
                .writeLong(bytesPerSec);
    }
}
