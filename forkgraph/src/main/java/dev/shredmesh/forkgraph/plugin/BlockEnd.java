package dev.shredmesh.forkgraph.plugin;

import dev.shredmesh.forkgraph.graph.Block;

/**
 * A block's transactions are all out, or never will be. Finality can overtake repair, so a block's statuses may come before
 * this or after it: who needs all of a finalized block waits for both.
 *
 * @param block its id is null if the block never became whole and nothing has named it, if its leader gave it up, or if
 *     the marker that names its parent cannot be read. Unless it was abandoned, or another version of it has come, such
 *     an end also stands for whichever id the slot's statuses name
 */
public record BlockEnd(Block block, Outcome outcome) {
    /** More may be added, and each of them will mean that something is missing. */
    public enum Outcome {
        /** Every batch has been emitted, but for those that an UpdateParent voided. */
        COMPLETE,
        /** Every shred came, but a batch could not be decoded. */
        UNDECODABLE,
        /** Its leader gave it up. */
        ABANDONED,
        /** Shreds are missing, and the node has stopped waiting for them. */
        INCOMPLETE
    }

    public long slot() {
        return block.slot();
    }

    public boolean isComplete() {
        return outcome == Outcome.COMPLETE;
    }
}
