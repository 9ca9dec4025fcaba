package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.shred.MerkleHasher;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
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

    /** Alpenglow's id: the root of a tree over the roots of the block's FEC sets, and then over its parent. */
    public static BlockId ofSets(List<byte[]> setRoots, long parentSlot, BlockId parentId) {
        int count = setRoots.size() + 1;
        byte[] nodes = new byte[count * LENGTH];
        for (int i = 0; i < setRoots.size(); i++) {
            System.arraycopy(setRoots.get(i), 0, nodes, i * LENGTH, LENGTH);
        }
        MessageDigest parentLeaf = Sha256.newDigest();
        parentLeaf.update(ByteBuffer.allocate(Long.BYTES + LENGTH + Integer.BYTES)
                .order(LITTLE_ENDIAN)
                .putLong(parentSlot)
                .put(parentId.toBytes())
                .putInt(setRoots.size())
                .array());
        Sha256.finish(parentLeaf, nodes, setRoots.size() * LENGTH);
        MerkleHasher hasher = new MerkleHasher();
        for (; count > 1; count = (count + 1) / 2) {
            for (int left = 0; left < count; left += 2) {
                int right = Math.min(left + 1, count - 1);
                hasher.node(nodes, left * LENGTH, nodes, right * LENGTH, nodes, left / 2 * LENGTH);
            }
        }
        return of(nodes);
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
