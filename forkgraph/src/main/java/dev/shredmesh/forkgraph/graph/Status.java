package dev.shredmesh.forkgraph.graph;

/** How far a block has come. A block moves down this list and never back; the last two are ends, and exclude each other. */
public enum Status {
    /** Every data shred has come. Nothing has been executed. */
    PROCESSED,
    CONFIRMED,
    FINALIZED,
    /** It cannot be on one chain with a finalized block. */
    ORPHANED
}
