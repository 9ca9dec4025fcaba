package dev.shredmesh.wire.synthetic;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.shred.SignedSet;
import java.util.List;

/**
 * One block of a {@link SyntheticChain}.
 *
 * @param isOrphaned whether the next leader will build around this block
 * @param entryBatches the payload of each batch that is not a marker, in block order
 * @param signatures each transaction's first signature, in block order
 */
public record SyntheticBlock(
        long slot,
        BlockId id,
        long parentSlot,
        boolean isOrphaned,
        List<SignedSet> sets,
        List<byte[]> entryBatches,
        List<byte[]> signatures) {
    /** Every shred as its leader sends them: set by set, data before code. */
    public List<byte[]> shreds() {
        return sets.stream().flatMap(set -> set.shreds().stream()).toList();
    }

    public List<byte[]> dataShreds() {
        return sets.stream().flatMap(set -> set.data().stream()).toList();
    }
}
