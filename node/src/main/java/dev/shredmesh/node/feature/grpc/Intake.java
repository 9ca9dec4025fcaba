package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.node.feature.grpc.update.Sequencer;
import dev.shredmesh.node.feature.grpc.yellowstone.Hub;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Metrics;
import org.agrona.concurrent.SystemEpochNanoClock;

/** The one plugin behind all the services, so that they share a queue and a thread. The lock is for {@link #onSecond}. */
final class Intake implements Plugin {
    private final Streams streams;
    private final Hub hub;
    private final Sequencer updates;

    Intake(Streams streams, Hub hub, Metrics metrics) {
        this.streams = streams;
        this.hub = hub;
        updates = new Sequencer(
                SystemEpochNanoClock.INSTANCE,
                hub::publish,
                metrics.counter(
                        "sof_grpc_unkept_transactions_total",
                        "Transactions beyond a hole in their block, of which no copy could be kept for an UpdateParent."));
    }

    synchronized void onSecond() {
        updates.onSecond();
    }

    @Override
    public synchronized void onLookupTables(LookupTables tables) {
        streams.onLookupTables(tables);
        hub.useLookupTables(tables);
    }

    @Override
    public synchronized void onSlotStart(SlotStart start) {
        updates.onSlotStart(start);
    }

    @Override
    public synchronized void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        streams.onEarlyTransaction(batch, index, transaction);
        updates.onEarlyTransaction(batch, index, transaction);
    }

    @Override
    public synchronized void onEarlyRetraction(EarlyRetraction retraction) {
        streams.onEarlyRetraction(retraction);
        updates.onEarlyRetraction(retraction);
    }

    @Override
    public synchronized void onBatch(Batch batch) {
        streams.onBatch(batch);
        updates.onBatch(batch);
    }

    @Override
    public synchronized void onRetraction(Retraction retraction) {
        streams.onRetraction(retraction);
        updates.onRetraction(retraction);
    }

    @Override
    public synchronized void onBlockEnd(BlockEnd end) {
        streams.onBlockEnd(end);
        updates.onBlockEnd(end);
    }

    @Override
    public synchronized void onSlotStatus(SlotStatus status) {
        streams.onSlotStatus(status);
        updates.onSlotStatus(status);
    }

    @Override
    public synchronized void onReorg(Reorg reorg) {
        streams.onReorg(reorg);
    }

    /** A batch that is missing ends no stream, or one bad leader could disconnect every client. */
    @Override
    public synchronized void onGap(Gap gap) {
        if (gap.cause() == Gap.Cause.UNDECODABLE
                || (gap.cause() == Gap.Cause.SHREDS_LOST && gap.lowestSlot() != Gap.UNKNOWN_SLOT)) {
            streams.onMissingBatch(gap);
        } else {
            streams.onLostEvents();
            hub.onLostEvents();
            updates.stopWaiting();
        }
    }

    @Override
    public synchronized void onRestart() {
        updates.forget();
        hub.onRestart();
    }

    @Override
    public synchronized void onStop() {
        streams.onStop();
        hub.onStop();
    }
}
