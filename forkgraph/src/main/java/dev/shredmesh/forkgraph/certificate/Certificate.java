package dev.shredmesh.forkgraph.certificate;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The votes with which a footer says that a block is final. In the fast form 80 % of the stake has notarized the block.
 * In the slow form 60 % has, and 60 % has voted to finalize its slot. It is immutable.
 */
public final class Certificate {
    private static final int FAST_PERCENT = 80;
    private static final int SLOW_PERCENT = 60;
    private static final byte NOTARIZE = 1;
    private static final byte FINALIZE = 2;
    /** The marker's frame, the footer's version, the bank hash and the producer's time come before it. */
    private static final int USER_AGENT_OFFSET = 54;

    private final BlockRef block;
    private final int shredVersion;
    private final Aggregate notarize;
    private final @Nullable Aggregate finalize;

    private Certificate(ByteBuffer in, int shredVersion) {
        long slot = in.getLong();
        byte[] id = new byte[BlockId.LENGTH];
        in.get(id);
        Aggregate first = new Aggregate(in);
        boolean isSlow = in.get() != 0;
        this.block = new BlockRef(slot, BlockId.of(id));
        this.shredVersion = shredVersion;
        this.notarize = isSlow ? new Aggregate(in) : first;
        this.finalize = isSlow ? first : null;
    }

    /**
     * Copies the certificate out of a footer's batch. Null if there is none, or it is cut short.
     *
     * @param shredVersion that of the footer's shreds: votes sign it, and the certificate does not carry it
     */
    public static @Nullable Certificate ofFooter(DirectBuffer footer, int offset, int length, int shredVersion) {
        byte[] bytes = new byte[length];
        footer.getBytes(offset, bytes);
        int flagAt = length > USER_AGENT_OFFSET ? USER_AGENT_OFFSET + 1 + (bytes[USER_AGENT_OFFSET] & 0xFF) : length;
        if (flagAt >= length || bytes[flagAt] != 1) {
            return null;
        }
        try {
            return new Certificate(ByteBuffer.wrap(bytes).order(LITTLE_ENDIAN).position(flagAt + 1), shredVersion);
        } catch (BufferUnderflowException e) {
            return null;
        }
    }

    public BlockRef block() {
        return block;
    }

    public boolean isFast() {
        return finalize == null;
    }

    /** Takes milliseconds. A vote to finalize names no block, so the slow form needs both of its aggregates. */
    public boolean holdsAgainst(RankTable table) {
        if (finalize == null) {
            return table.hasSigned(notarizeVote(block, shredVersion), notarize, FAST_PERCENT);
        }
        return table.hasSigned(notarizeVote(block, shredVersion), notarize, SLOW_PERCENT)
                && table.hasSigned(finalizeVote(block.slot(), shredVersion), finalize, SLOW_PERCENT);
    }

    static byte[] notarizeVote(BlockRef block, int shredVersion) {
        return vote(NOTARIZE, block.slot(), block.id().toBytes(), shredVersion);
    }

    static byte[] finalizeVote(long slot, int shredVersion) {
        return vote(FINALIZE, slot, new byte[0], shredVersion);
    }

    private static byte[] vote(byte kind, long slot, byte[] blockId, int shredVersion) {
        return ByteBuffer.allocate(Byte.BYTES + Long.BYTES + blockId.length + Short.BYTES)
                .order(LITTLE_ENDIAN)
                .put(kind)
                .putLong(slot)
                .put(blockId)
                .putShort((short) shredVersion)
                .array();
    }
}
