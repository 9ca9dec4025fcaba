package dev.shredmesh.forkgraph.pipeline;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.ForkGraph;
import dev.shredmesh.forkgraph.graph.ForkListener;
import dev.shredmesh.forkgraph.graph.ForkSettings;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;

/**
 * Hands a pipeline's events to a plugin with no queue between, as a replay needs. The plugin is not started or stopped, and
 * gets no shreds. What it throws reaches the pipeline's caller, and the pipeline is then of no more use.
 */
public final class DirectDelivery implements ContentListener, ForkListener {
    private final EntryCursor entries = new EntryCursor();
    private final Plugin plugin;

    private interface Call {
        void run() throws Exception;
    }

    private DirectDelivery(Plugin plugin) {
        this.plugin = plugin;
    }

    /** A pipeline with metrics of its own, whose clock begins at {@code nowNs}. */
    public static Pipeline to(Plugin plugin, ForkSettings forks, LeaderSchedule leaders, long nowNs) {
        DirectDelivery delivery = new DirectDelivery(plugin);
        Metrics metrics = new Metrics();
        return new Pipeline(
                statuses -> new ForkGraph(forks, leaders, statuses, metrics),
                delivery,
                delivery,
                Pipeline.Limits.DEFAULT,
                metrics,
                nowNs);
    }

    @Override
    public boolean wantsEarlyTransactions() {
        return true;
    }

    @Override
    public void onSlotStart(SlotStart start) {
        call(() -> plugin.onSlotStart(start));
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, TransactionView transaction) {
        call(() -> plugin.onEarlyTransaction(batch, batch.transactionIndex(), transaction));
    }

    @Override
    public void onEarlyRetraction(EarlyRetraction retraction) {
        call(() -> plugin.onEarlyRetraction(retraction));
    }

    @Override
    public void onBatch(Batch batch) {
        call(() -> {
            plugin.onBatch(batch);
            for (entries.wrap(batch.buffer(), batch.offset(), batch.length()); entries.nextTransaction(); ) {
                plugin.onTransaction(batch, entries.transactionIndex(), entries.transaction());
            }
        });
    }

    @Override
    public void onRetraction(Retraction retraction) {
        call(() -> plugin.onRetraction(retraction));
    }

    @Override
    public void onUndecodableBatch(long slot) {
        call(() -> plugin.onGap(new Gap(Gap.Cause.UNDECODABLE, 1, slot, slot)));
    }

    @Override
    public void onEvictedBatch(long slot) {
        call(() -> plugin.onGap(new Gap(Gap.Cause.SHREDS_LOST, 1, slot, slot)));
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        call(() -> plugin.onBlockEnd(end));
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        call(() -> plugin.onSlotStatus(status));
    }

    @Override
    public void onReorg(Reorg reorg) {
        call(() -> plugin.onReorg(reorg));
    }

    private static void call(Call call) {
        try {
            call.run();
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IllegalStateException("the plugin threw", e);
        }
    }
}
