package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.TransactionView;

/** Takes what a block holds, on the deshredder's thread. */
public interface BatchListener {
    void onBatch(Batch batch);

    void onRetraction(Retraction retraction);

    /** The answer must not change. */
    default boolean wantsEarlyTransactions() {
        return false;
    }

    default void onEarlyTransaction(BatchPrefix batch, TransactionView transaction) {}

    default void onEarlyRetraction(EarlyRetraction retraction) {}

    /** A batch came whole, but does not parse, is too long, or is a marker out of place. */
    default void onUndecodableBatch(long slot) {}

    /** A batch's last shred came when the room of its others had gone to newer batches. */
    default void onEvictedBatch(long slot) {}
}
