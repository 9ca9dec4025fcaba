package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.BIG_ENDIAN;

import dev.shredmesh.wire.key.Base58;
import java.nio.ByteBuffer;
import java.util.List;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** The 32 bytes that tell one block of a slot from another. Prints as base58. */
public record BlockId(long word0, long word1, long word2, long word3) {
    public static final int LENGTH = 32;

    public static BlockId read(DirectBuffer buffer, int offset) {
        return new BlockId(
                buffer.getLong(offset, BIG_ENDIAN),
                buffer.getLong(offset + 8, BIG_ENDIAN),
                buffer.getLong(offset + 16, BIG_ENDIAN),
                buffer.getLong(offset + 24, BIG_ENDIAN));
    }

    /** These 32 bytes as they are. Before Alpenglow, a block's id is the root of its last FEC set. */
    public static BlockId of(byte[] bytes) {
        return read(new UnsafeBuffer(bytes), 0);
    }

    /** Alpenglow's id: the root of a {@link BlockTree}. */
    public static BlockId ofSets(List<byte[]> setRoots, long parentSlot, BlockId parentId) {
        return new BlockTree(setRoots, new BlockRef(parentSlot, parentId)).id();
    }

    public byte[] toBytes() {
        return ByteBuffer.allocate(LENGTH)
                .putLong(word0)
                .putLong(word1)
                .putLong(word2)
                .putLong(word3)
                .array();
    }

    @Override
    public String toString() {
        return Base58.encode(toBytes());
    }
}
