package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockRef;
import java.util.List;
import org.agrona.DirectBuffer;

/** Takes what shreds say of the shape of the chain, on the deshredder's thread. */
public interface BlockListener {
    /** A slot's first data shred, of whatever index. */
    default void onSlot(long slot, long parentSlot, long nowNs) {}

    /** The parent of a block that is not whole yet. An update holds over a parent that is not one. */
    default void onParent(long slot, BlockRef parent, boolean isUpdate) {}

    /** The slot's leader has signed two versions of a FEC set. */
    default void onRivalVersion(long slot) {}

    /**
     * A footer's whole batch, valid during the call. The rest of its block may still be missing.
     *
     * @param shredVersion that of the footer's shreds
     */
    default void onFooter(long slot, int shredVersion, DirectBuffer marker, int offset, int length) {}

    /** Just before {@link #onBlock}, for a block with an Alpenglow id. The roots are valid during the call. */
    default void onSets(BlockRef block, BlockRef parent, List<byte[]> setRoots) {}

    default void onBlock(WholeBlock block) {}

    /** In place of {@link #onBlock}, for a whole block whose id cannot be worked out. */
    default void onUnnamedBlock(long slot) {}
}
