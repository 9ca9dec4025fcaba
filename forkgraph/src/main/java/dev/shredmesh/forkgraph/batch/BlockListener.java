package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockRef;

/** Takes what shreds say of the shape of the chain, on the deshredder's thread. */
public interface BlockListener {
    /** A slot's first data shred, of whatever index. */
    default void onSlot(long slot, long parentSlot, long nowNs) {}

    /** The parent of a block that is not whole yet. An update holds over a parent that is not one. */
    default void onParent(long slot, BlockRef parent, boolean isUpdate) {}

    /** The slot's leader has signed two versions of a FEC set. */
    default void onRivalVersion(long slot) {}

    default void onBlock(WholeBlock block) {}
}
