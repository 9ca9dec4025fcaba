package dev.shredmesh.ringcache;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;
import static dev.shredmesh.wire.shred.ShredView.SHREDS_PER_SET;

import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.fec.ReedSolomon;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredVariant;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Arrays;

/**
 * Rebuilds a set's missing data shreds from 32 of its shreds, and proves them against the signed root.
 *
 * <p>Missing code shreds are not computed. Nobody is sent them, and the root check does not need them: the hash of
 * their half of the tree is already proven. That halves the arithmetic and the hashing before the first shred is out.
 */
final class Recovery {
    /** Whole vectors of any width. Columns are independent, so the bytes past a shard's end do no harm. */
    private static final int PADDED_SHARD = 1024;

    private final SetTable sets;
    private final ShredRing ring;
    private final GaloisKernel kernel;
    private final MerkleHasher hasher;
    private final ShredView held = new ShredView();
    private final int[] known = new int[DATA_PER_SET];
    private final int[] missing = new int[DATA_PER_SET];
    private final byte[] matrix = new byte[DATA_PER_SET * DATA_PER_SET];
    private final byte[][] knownShards = new byte[DATA_PER_SET][PADDED_SHARD];
    private final byte[][] missingShards = new byte[DATA_PER_SET][PADDED_SHARD];
    private final byte[][] shreds = new byte[DATA_PER_SET][ShredView.DATA_LENGTH];
    private final ShredView[] views = Arrays.stream(shreds).map(ShredView::of).toArray(ShredView[]::new);
    private final Counter failures;

    Recovery(ShredCache cache, GaloisKernel kernel, MerkleHasher hasher, Metrics metrics) {
        this.sets = cache.sets;
        this.ring = cache.ring;
        this.kernel = kernel;
        this.hasher = hasher;
        this.failures = metrics.counter(
                "sof_shred_recovery_failures_total",
                "FEC sets whose rebuilt shreds were malformed or did not match the root.");
    }

    /** Whether the set has had 32 shreds, lacks data, and has not been tried. */
    boolean isDue(int set) {
        long seen = sets.seen(set);
        return Long.bitCount(seen) >= DATA_PER_SET && (int) seen != -1 && !sets.has(set, SetTable.SETTLED);
    }

    /** Returns how many shreds {@link #rebuilt} now holds: all that were missing, or none. */
    int rebuild(int set, MerkleTree tree) {
        if (!gatherShards(set, tree)) {
            return 0;
        }
        sets.mark(set, SetTable.SETTLED);
        ShredVariant variant = ShredVariant.of(true, held.variant().isResigned());
        int count = 0;
        for (int lacking = ~(int) sets.seen(set); lacking != 0; lacking &= lacking - 1) {
            Arrays.fill(missingShards[count], (byte) 0);
            missing[count++] = Integer.numberOfTrailingZeros(lacking);
        }
        ReedSolomon.interpolate(known, DATA_PER_SET, missing, count, matrix);
        kernel.multiplyAdd(matrix, knownShards, DATA_PER_SET, missingShards, count, 0, PADDED_SHARD);
        if (!assemble(set, count, variant, held, tree)) {
            failures.increment();
            return 0;
        }
        return count;
    }

    ShredView rebuilt(int i) {
        return views[i];
    }

    /** False if some have left the ring, so that fewer than 32 remain. Leaves {@link #held} on one of them. */
    private boolean gatherShards(int set, MerkleTree tree) {
        int count = 0;
        for (int leaf = 0; leaf < SHREDS_PER_SET && count < DATA_PER_SET; leaf++) {
            int cell = sets.cell(set, leaf);
            if (ring.holds(cell, SetTable.owner(set, leaf))) {
                ShredVariant variant = ring.view(cell, held).variant();
                held.buffer()
                        .getBytes(held.offset() + variant.shardOffset(), knownShards[count], 0, variant.shardLength());
                known[count++] = leaf;
                if (!tree.isLeafProven(leaf)) {
                    tree.prove(held, hasher);
                }
            }
        }
        return count == DATA_PER_SET;
    }

    private boolean assemble(int set, int count, ShredVariant variant, ShredView sibling, MerkleTree tree) {
        for (int i = 0; i < count; i++) {
            byte[] shred = shreds[i];
            sets.copySignature(set, shred);
            System.arraycopy(missingShards[i], 0, shred, variant.shardOffset(), variant.shardLength());
            sibling.buffer()
                    .getBytes(sibling.chainedRootOffset(), shred, variant.chainedRootOffset(), MerkleTree.ROOT_LENGTH);
            Arrays.fill(shred, variant.provenLength(), shred.length, (byte) 0);
            if (!fits(views[i], variant, sibling, missing[i]) || !tree.propose(views[i], hasher)) {
                return false;
            }
        }
        if (!tree.proveProposedData(hasher)) {
            return false;
        }
        for (int i = 0; i < count; i++) {
            tree.writeProof(missing[i], shreds[i], variant.proofOffset());
        }
        return true;
    }

    private static boolean fits(ShredView shred, ShredVariant variant, ShredView sibling, int leaf) {
        return ShredChecks.checkFormat(shred, ShredView.DATA_LENGTH) == null
                && shred.variant() == variant
                && shred.slot() == sibling.slot()
                && shred.version() == sibling.version()
                && shred.index() == sibling.fecSetIndex() + leaf;
    }
}
