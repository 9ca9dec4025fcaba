package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.entry.BlockId;
import org.jspecify.annotations.Nullable;

/**
 * A block as events name it.
 *
 * @param id null if the block never became whole, and no child or footer has named it
 */
public record Block(long slot, @Nullable BlockId id) {}
