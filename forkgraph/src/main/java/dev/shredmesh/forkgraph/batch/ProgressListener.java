package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockId;
import org.jspecify.annotations.Nullable;

/** Takes the start and the end of each block, on the deshredder's thread. */
public interface ProgressListener {
    /** A slot's first data shred, of whatever index. */
    default void onSlotStart(long slot, long parentSlot, long arrivalNs) {}

    /**
     * Every shred of a block has come, and its last batch is out.
     *
     * @param id null if it cannot be worked out, because the marker that names the block's parent cannot be read
     * @param isIntact false if a batch that counts was not emitted
     */
    default void onWhole(long slot, @Nullable BlockId id, boolean isIntact) {}

    default void onAbandoned(long slot) {}
}
