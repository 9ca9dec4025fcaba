package dev.shredmesh.wire.shred;

import java.util.Arrays;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * What is proven so far of one FEC set's tree. A shred's path is hashed only up to the first proven node, so a whole
 * set costs 64 leaves and 63 nodes where lone proofs would cost 384 nodes. A failed proof leaves no trace.
 *
 * <p>Nodes are numbered as in a heap: the root is 1, the children of n are 2n and 2n + 1, and leaf i is 64 + i. A
 * proven node's sibling and ancestors are always proven too.
 */
public final class MerkleTree {
    public static final int ROOT_LENGTH = 32;
    public static final int NODE_LENGTH = 20;
    public static final int PROOF_LENGTH = 6 * NODE_LENGTH;

    private static final int LEAVES = ShredView.SHREDS_PER_SET;
    private static final int ROOT = 1;

    private final byte[] nodes = new byte[2 * LEAVES * NODE_LENGTH];
    private final byte[] root = new byte[ROOT_LENGTH];
    private final UnsafeBuffer nodeBuffer = new UnsafeBuffer(nodes);
    private final byte[] hash = new byte[ROOT_LENGTH];

    /** Bit n: both children of node n are proven. */
    private long opened;

    /** Forgets all but this root. */
    public void reset(byte[] source, int rootOffset) {
        System.arraycopy(source, rootOffset, root, 0, ROOT_LENGTH);
        opened = 0;
    }

    /** Forgets all, and takes the root to which this shred's proof leads. Only a signature can vouch for that. */
    public void resetTo(ShredView shred, MerkleHasher hasher) {
        opened = 0;
        climb(shred, hasher);
        System.arraycopy(hash, 0, root, 0, ROOT_LENGTH);
        open(LEAVES + shred.leaf(), ROOT);
    }

    /** Whether the shred, with every byte of its proof, belongs to this tree. */
    public boolean prove(ShredView shred, MerkleHasher hasher) {
        int reached = climb(shred, hasher);
        if (!isHashOf(reached)) {
            return false;
        }
        int proofEnd = shred.offset() + shred.variant().provenLength();
        int entry = proofEnd - depth(reached) * NODE_LENGTH;
        for (int node = reached; node != ROOT; node >>>= 1, entry += NODE_LENGTH) {
            if (!isNodeAt(node ^ 1, shred.buffer(), entry)) {
                return false;
            }
        }
        open(LEAVES + shred.leaf(), reached);
        return true;
    }

    /** Notes the leaf of a shred that has no proof yet. False if that leaf is already proven to be another. */
    public boolean propose(ShredView shred, MerkleHasher hasher) {
        hasher.leaf(shred, hash, 0);
        return settle(LEAVES + shred.leaf());
    }

    /**
     * Proves the proposed leaves: true if they lead to the root. Every data leaf that is not yet proven must have been
     * proposed. The code shreds' half of the tree is not needed, since its hash is in every data shred's proof.
     */
    public boolean proveProposedData(MerkleHasher hasher) {
        long dataHalf = 0;
        for (int first = LEAVES / 2; first > ROOT; first >>>= 1) {
            for (int node = first; node < first + first / 2; node++) {
                dataHalf |= 1L << node;
                if (!isOpened(node)) {
                    hashChildren(node, hasher);
                    if (!settle(node)) {
                        return false;
                    }
                }
            }
        }
        boolean isAnchored = isOpened(ROOT);
        opened |= isAnchored ? dataHalf : 0;
        return isAnchored;
    }

    /** Builds the whole tree from its 64 shreds, as their leader does. */
    void build(byte[][] shreds, MerkleHasher hasher) {
        opened = 0;
        for (byte[] shred : shreds) {
            propose(ShredView.of(shred), hasher);
        }
        for (int node = LEAVES - 1; node >= ROOT; node--) {
            hashChildren(node, hasher);
            store(node);
        }
        System.arraycopy(hash, 0, root, 0, ROOT_LENGTH);
        opened = -1L;
    }

    /** Whether the leaf's hash is proven, which it also is once its sibling's is. */
    public boolean isLeafProven(int leaf) {
        return isProven(LEAVES + leaf);
    }

    /** Writes the proof of a proven leaf. */
    public void writeProof(int leaf, byte[] out, int offset) {
        for (int node = LEAVES + leaf, at = offset; node != ROOT; node >>>= 1, at += NODE_LENGTH) {
            System.arraycopy(nodes, (node ^ 1) * NODE_LENGTH, out, at, NODE_LENGTH);
        }
    }

    /** The 32 bytes that the leader signs. The array is the tree's own: do not change it. */
    public byte[] root() {
        return root;
    }

    /** Hashes up from the shred's leaf to the first proven node, which it returns, leaving its hash in hash. */
    private int climb(ShredView shred, MerkleHasher hasher) {
        hasher.leaf(shred, hash, 0);
        int node = LEAVES + shred.leaf();
        for (int entry = shred.offset() + shred.variant().proofOffset(); !isProven(node); entry += NODE_LENGTH) {
            store(node);
            shred.buffer().getBytes(entry, nodes, (node ^ 1) * NODE_LENGTH, NODE_LENGTH);
            node >>>= 1;
            hashChildren(node, hasher);
        }
        return node;
    }

    private boolean settle(int node) {
        if (isProven(node)) {
            return isHashOf(node);
        }
        store(node);
        return true;
    }

    private void open(int from, int upTo) {
        for (int node = from; node != upTo; node >>>= 1) {
            opened |= 1L << (node >>> 1);
        }
    }

    private void hashChildren(int node, MerkleHasher hasher) {
        hasher.node(nodes, 2 * node * NODE_LENGTH, nodes, (2 * node + 1) * NODE_LENGTH, hash, 0);
    }

    private void store(int node) {
        System.arraycopy(hash, 0, nodes, node * NODE_LENGTH, NODE_LENGTH);
    }

    private boolean isHashOf(int node) {
        int at = node * NODE_LENGTH;
        return node == ROOT
                ? Arrays.equals(hash, root)
                : Arrays.equals(hash, 0, NODE_LENGTH, nodes, at, at + NODE_LENGTH);
    }

    private boolean isNodeAt(int node, DirectBuffer buffer, int offset) {
        int at = node * NODE_LENGTH;
        return nodeBuffer.getLong(at) == buffer.getLong(offset)
                && nodeBuffer.getLong(at + 8) == buffer.getLong(offset + 8)
                && nodeBuffer.getInt(at + 16) == buffer.getInt(offset + 16);
    }

    private boolean isProven(int node) {
        return node == ROOT || isOpened(node >>> 1);
    }

    private boolean isOpened(int node) {
        return (opened & (1L << node)) != 0;
    }

    private static int depth(int node) {
        return Integer.SIZE - 1 - Integer.numberOfLeadingZeros(node);
    }
}
