package dev.shredmesh.forkgraph.graph;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A block as the graph has it now.
 *
 * @param parentSlot the likely one while the block is not whole
 * @param status null before the first
 * @param isCanonical whether it is the tip or one of its ancestors; below a missing slot, whether it was
 */
public record BlockState(
        Block block,
        OptionalLong parentSlot,
        boolean isWhole,
        @Nullable SlotStatus status,
        boolean isCanonical) {}
