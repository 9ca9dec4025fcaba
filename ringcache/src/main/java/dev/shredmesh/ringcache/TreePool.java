package dev.shredmesh.ringcache;

import dev.shredmesh.wire.shred.MerkleTree;
import java.util.Arrays;
import org.agrona.BitUtil;

/**
 * The Merkle trees of the newest sets. A tree is 2.6 KB and only saves hashing, so far fewer are kept than sets; an
 * older set starts again from its root.
 */
final class TreePool {
    private static final int MAX_TREES = 512;

    private final SetTable sets;
    private final MerkleTree[] trees;
    private final int[] owners;
    private final byte[] root = new byte[MerkleTree.ROOT_LENGTH];
    private MerkleTree spare = new MerkleTree();

    TreePool(SetTable sets, int maxSets) {
        this.sets = sets;
        this.trees = new MerkleTree[BitUtil.findNextPositivePowerOfTwo(Math.min(MAX_TREES, maxSets / 8 + 1))];
        this.owners = new int[trees.length];
        Arrays.setAll(trees, unused -> new MerkleTree());
        Arrays.fill(owners, SetTable.NONE);
    }

    MerkleTree of(int set) {
        int at = set & (trees.length - 1);
        if (owners[at] != set) {
            owners[at] = set;
            sets.copyRoot(set, root);
            trees[at].reset(root, 0);
        }
        return trees[at];
    }

    /** A tree that belongs to no set, for a root that is not yet vouched for. */
    MerkleTree spare() {
        return spare;
    }

    /** Makes the spare tree a new set's own. */
    void giveSpareTo(int set) {
        int at = set & (trees.length - 1);
        MerkleTree replaced = trees[at];
        trees[at] = spare;
        owners[at] = set;
        spare = replaced;
    }
}
