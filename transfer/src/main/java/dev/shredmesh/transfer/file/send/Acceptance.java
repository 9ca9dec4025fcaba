package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.disk.Checkpoint;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.RateLimit;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.BitSet;

/**
 * The receiver's answer to an {@link Offer}.
 *
 * @param ticket what the sender's other streams open with
 * @param bytesPerSec the receiver's rate limit, or 0
 * @param held the chunks of which the receiver wants only the hash
 */
record Acceptance(long ticket, long bytesPerSec, Checkpoint held) {
    static Acceptance read(ByteBuf body, ChunkSizes sizes) {
        long ticket = body.readLong();
        long bytesPerSec = readRate(body);
        long heldBytes = body.readLong();
        Failure.require(
                heldBytes >= 0
                        && heldBytes <= sizes.totalBytes()
                        && body.readableBytes() <= sizes.maxCount() / Byte.SIZE + 1,
                "the answer to an offer is out of range");
        return new Acceptance(
                ticket, bytesPerSec, new Checkpoint(BitSet.valueOf(ByteBufUtil.getBytes(body)), heldBytes));
    }

    static long readRate(ByteBuf body) {
        long bytesPerSec = body.readLong();
        Failure.require(
                bytesPerSec == RateLimit.UNLIMITED || bytesPerSec >= RateLimit.MIN_BYTES_PER_SEC,
                "the receiver's rate limit is out of range");
        return bytesPerSec;
    }

    ByteBuf encode() {
        return MessageKind.ACCEPT
                .begin()
                .writeLong(ticket)
                .writeLong(bytesPerSec)
                .writeLong(held.heldBytes())
                .writeBytes(held.held().toByteArray());
    }
}
