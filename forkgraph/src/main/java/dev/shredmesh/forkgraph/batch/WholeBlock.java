package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockRef;
import org.jspecify.annotations.Nullable;

/**
 * One version of a slot, of which every data shred has come.
 *
 * @param claim the block that its footer says is final
 */
public record WholeBlock(
        BlockRef block,
        BlockRef parent,
        boolean hasFooter,
        @Nullable BlockRef claim) {}
