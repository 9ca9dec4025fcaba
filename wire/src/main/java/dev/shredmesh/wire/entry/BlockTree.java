package dev.shredmesh.wire.entry;

import static dev.shredmesh.wire.shred.MerkleTree.NODE_LENGTH;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.shred.MerkleHasher;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/**
 * The tree whose root is an Alpenglow block's id. Its leaves are the roots of the block's FEC sets, and then a hash of its
 * parent. Below the root only 20 bytes of a node count, and a node with no sibling is paired with itself. It is immutable.
 */
public final class BlockTree {
    private final BlockRef parent;
    private final int setCount;
    /** From the leaves up, without the root. */
    private final byte[][] levels;

    private final BlockId id;

    /** Of one set or more. */
    public BlockTree(List<byte[]> setRoots, BlockRef parent) {
        this.parent = parent;
        this.setCount = setRoots.size();
        this.levels = new byte[proofLength(setCount) / NODE_LENGTH][];
        byte[] nodes = new byte[(setCount + 1) * NODE_LENGTH];
        for (int set = 0; set < setCount; set++) {
            System.arraycopy(setRoots.get(set), 0, nodes, set * NODE_LENGTH, NODE_LENGTH);
        }
        byte[] hash = parentLeaf(parent, setCount);
        System.arraycopy(hash, 0, nodes, setCount * NODE_LENGTH, NODE_LENGTH);
        MerkleHasher hasher = new MerkleHasher();
        for (int level = 0; level < levels.length; level++) {
            byte[] below = nodes;
            int count = below.length / NODE_LENGTH;
            levels[level] = below;
            nodes = new byte[(count + 1) / 2 * NODE_LENGTH];
            for (int left = 0; left < count; left += 2) {
                hasher.node(below, left * NODE_LENGTH, below, siblingOffset(below, left), hash, 0);
                System.arraycopy(hash, 0, nodes, left / 2 * NODE_LENGTH, NODE_LENGTH);
            }
        }
        this.id = BlockId.of(hash);
    }

    /** The last leaf, whose position is the number of sets. */
    public static byte[] parentLeaf(BlockRef parent, int setCount) {
        return Sha256.newDigest()
                .digest(ByteBuffer.allocate(Long.BYTES + BlockId.LENGTH + Integer.BYTES)
                        .order(LITTLE_ENDIAN)
                        .putLong(parent.slot())
                        .put(parent.id().toBytes())
                        .putInt(setCount)
                        .array());
    }

    /** Whether this is the leaf at that position, in the block of this id and so many sets. */
    public static boolean proves(BlockId id, int setCount, int position, byte[] leaf, byte[] proof) {
        if (setCount < 1 || position < 0 || position > setCount || proof.length != proofLength(setCount)) {
            return false;
        }
        MerkleHasher hasher = new MerkleHasher();
        byte[] hash = Arrays.copyOf(leaf, BlockId.LENGTH);
        for (int at = 0, node = position; at < proof.length; at += NODE_LENGTH, node /= 2) {
            if (node % 2 == 0) {
                hasher.node(hash, 0, proof, at, hash, 0);
            } else {
                hasher.node(proof, at, hash, 0, hash, 0);
            }
        }
        return BlockId.of(hash).equals(id);
    }

    public BlockId id() {
        return id;
    }

    public BlockRef parent() {
        return parent;
    }

    public int setCount() {
        return setCount;
    }

    /** For a set, the first 20 bytes of its root. */
    public byte[] leaf(int position) {
        return Arrays.copyOfRange(levels[0], position * NODE_LENGTH, (position + 1) * NODE_LENGTH);
    }

    public byte[] proof(int position) {
        byte[] proof = new byte[levels.length * NODE_LENGTH];
        for (int level = 0; level < levels.length; level++) {
            byte[] nodes = levels[level];
            System.arraycopy(nodes, siblingOffset(nodes, position >> level), proof, level * NODE_LENGTH, NODE_LENGTH);
        }
        return proof;
    }

    private static int proofLength(int setCount) {
        return (Integer.SIZE - Integer.numberOfLeadingZeros(setCount)) * NODE_LENGTH;
    }

    private static int siblingOffset(byte[] level, int node) {
        return Math.min((node ^ 1) * NODE_LENGTH, level.length - NODE_LENGTH);
    }
}
