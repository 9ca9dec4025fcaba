package dev.shredmesh.forkgraph.graph;

import java.util.OptionalLong;

/**
 * A block has a new status. A leader that signs two versions of a slot makes two blocks, each with its own statuses.
 *
 * @param parentSlot empty while the parent is not certain
 * @param witnessSlot the block that gave the evidence: the deep descendant, or the carrier of the footer
 */
public record SlotStatus(Block block, OptionalLong parentSlot, Status status, Evidence evidence, long witnessSlot) {
    public long slot() {
        return block.slot();
    }
}
