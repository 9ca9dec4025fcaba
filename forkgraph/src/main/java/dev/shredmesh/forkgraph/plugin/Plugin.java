package dev.shredmesh.forkgraph.plugin;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.shred.AdmittedShred;

/**
 * Code that runs inside a node and is told what its shreds hold. Override what you need: only that is queued.
 *
 * <p>Each plugin has a thread and a bounded queue of its own, and all its methods are called on that thread, in the order
 * of the events. It may block or throw; that costs it events, of which {@link #onGap} tells, and costs nobody else
 * anything. Shreds, batches, prefixes and transactions are views that are valid only during the call. The other events may be kept.
 */
public interface Plugin {
    /** Before {@link #onStart}, and like it in all else. Keep the tables, and ask them about any transaction. */
    default void onLookupTables(LookupTables tables) throws Exception {}

    /** Before any event. If it throws, the plugin gets none. */
    default void onStart() throws Exception {}

    /** Each distinct shred, data or code, whether it was received, rebuilt or repaired. */
    default void onShred(AdmittedShred shred) throws Exception {}

    /** Before any batch or transaction of the slot. */
    default void onSlotStart(SlotStart start) throws Exception {}

    /**
     * Each transaction that {@link #onTransaction} gets, with the same index, but as soon as its batch has come as far as
     * its last byte. Those of one batch come in order; then comes either {@link #onBatch} or {@link #onEarlyRetraction}.
     */
    default void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) throws Exception {}

    /** A batch of which early transactions went out will not be emitted whole. */
    default void onEarlyRetraction(EarlyRetraction retraction) throws Exception {}

    /** Each batch, once and as soon as it is whole; markers and empty batches too. */
    default void onBatch(Batch batch) throws Exception {}

    /** Each transaction of a batch, after {@link #onBatch}. The index is its place in the batch. */
    default void onTransaction(Batch batch, int index, TransactionView transaction) throws Exception {}

    /** It covers early transactions too. */
    default void onRetraction(Retraction retraction) throws Exception {}

    /** Once for each block, after its batches and transactions, and before it is reported as processed. */
    default void onBlockEnd(BlockEnd end) throws Exception {}

    default void onSlotStatus(SlotStatus status) throws Exception {}

    default void onReorg(Reorg reorg) throws Exception {}

    /** The cluster has a new genesis, or has forked. Slots may come again: forget all that is keyed by one. */
    default void onRestart() throws Exception {}

    /** In the place of events that this plugin has missed. */
    default void onGap(Gap gap) throws Exception {}

    /** The node is stopping. It waits two seconds for the queue to drain and this to return. */
    default void onStop() throws Exception {}
}
