package dev.shredmesh.forkgraph.batch;

/**
 * Takes back all the early transactions of one batch, which will not be emitted whole. They may come again in another.
 *
 * @param serial the batch's {@link BatchPrefix#serial()}
 * @param transactions how many had gone out: those with an index below this
 */
public record EarlyRetraction(long serial, long slot, int startIndex, int transactions, Cause cause) {
    /** More may be added. */
    public enum Cause {
        /** The rest of the batch does not parse, or is too long. */
        UNDECODABLE,
        /** An UpdateParent voided the batch before it was whole. */
        VOID,
        /** The node has stopped waiting for the rest of the batch. */
        INCOMPLETE
    }
}
