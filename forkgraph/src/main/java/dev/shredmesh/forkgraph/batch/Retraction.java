package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockRef;

/**
 * An UpdateParent marker has voided the slot's batches that start below {@code beforeIndex}. Those not yet emitted never
 * will be. Their transactions may come again, later in this block or in another.
 */
public record Retraction(long slot, int beforeIndex, BlockRef newParent) {}
