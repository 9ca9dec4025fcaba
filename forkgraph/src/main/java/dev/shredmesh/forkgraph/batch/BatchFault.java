package dev.shredmesh.forkgraph.batch;

/** Why a batch was not emitted. */
enum BatchFault {
    /** Its entries or its marker do not parse. */
    MALFORMED,
    /** A Header or UpdateParent where the protocol allows none, or with a parent that it forbids. */
    MISPLACED_MARKER,
    /** It has more than {@link BatchAssembler#MAX_SETS} FEC sets. */
    OVERSIZED,
    /** It waited so long for a shred that its room went to newer batches. */
    EVICTED,
    /** An UpdateParent had voided it already. */
    VOID
}
