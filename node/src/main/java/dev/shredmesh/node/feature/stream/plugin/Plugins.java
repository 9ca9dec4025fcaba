package dev.shredmesh.node.feature.stream.plugin;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.ForkListener;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.pipeline.ContentListener;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.agrona.collections.ArrayUtil;

/** Hands each event to the queue of every plugin that takes it. The stream thread calls the listeners, and never waits. */
public final class Plugins implements ShredListener, ContentListener, ForkListener, AutoCloseable {
    private static final long STOP_WAIT_NS = TimeUnit.SECONDS.toNanos(2);

    private final int queueBytes;
    private final Metrics metrics;
    private PluginRunner[] runners = {};
    private PluginRunner[] builtIn = {};
    private PluginRunner[] audience = {};

    public Plugins(int queueBytes, Metrics metrics) {
        this.queueBytes = queueBytes;
        this.metrics = metrics;
    }

    /** Before {@link #start}. A name that is taken gets a number. */
    public void add(String name, Plugin plugin) {
        add(name, plugin, () -> true);
    }

    /** For a feature of the node, whose early transactions may come a few shreds late unless it is in a hurry. */
    public void addBuiltIn(String name, Plugin plugin, BooleanSupplier isInAHurry) {
        add(name, plugin, isInAHurry);
        builtIn = ArrayUtil.add(builtIn, runners[runners.length - 1]);
    }

    /** While true, only the node's own features get events: the other plugins had them in the node before this one. */
    public void setRecap(boolean isRecap) {
        audience = isRecap ? builtIn : runners;
    }

    /** From any thread: whether the node's own features have taken all their events. */
    public boolean areBuiltInsIdle() {
        return Arrays.stream(builtIn).noneMatch(runner -> runner.queue.hasEvents());
    }

    private void add(String name, Plugin plugin, BooleanSupplier isInAHurry) {
        List<String> taken = Arrays.stream(runners).map(runner -> runner.name).toList();
        String unique = name;
        for (int i = 2; taken.contains(unique); i++) {
            unique = name + "-" + i;
        }
        try {
            runners = ArrayUtil.add(runners, new PluginRunner(unique, plugin, isInAHurry, queueBytes, metrics));
            audience = runners;
        } catch (OutOfMemoryError e) {
            throw new UserException(
                    "no memory for the queue of plugin " + unique
                            + ": lower SOF_PLUGIN_QUEUE_BYTES, or raise -XX:MaxDirectMemorySize",
                    e);
        }
    }

    public void start(LookupTables tables) {
        Arrays.stream(runners).forEach(runner -> runner.start(tables));
    }

    public boolean needsShreds() {
        return Arrays.stream(runners).anyMatch(runner -> runner.interests.shreds());
    }

    public boolean needsEntries() {
        return Arrays.stream(runners)
                .anyMatch(runner -> runner.interests.needsEntries() || runner.interests.progress());
    }

    /** Whether a transaction is worth a wake-up of its own just now. The relay's thread asks. */
    public boolean isInAHurry() {
        for (PluginRunner runner : runners) {
            if (runner.isInAHurry()) {
                return true;
            }
        }
        return false;
    }

    /** The threads of the plugins that are in a hurry just now. */
    public List<String> threadsInAHurry() {
        return Arrays.stream(runners)
                .filter(PluginRunner::isInAHurry)
                .map(PluginRunner::threadName)
                .toList();
    }

    /** A plugin that does nothing with the events that these take. */
    public Optional<Plugin> standIn() {
        if (runners.length == 0) {
            return Optional.empty();
        }
        if (needsShreds()) {
            return Optional.of(new TakesAll());
        }
        if (wantsEarlyTransactions()) {
            return Optional.of(new TakesEarly());
        }
        return Optional.of(needsEntries() ? new TakesEntries() : new Plugin() {});
    }

    public List<PluginState> states() {
        return Arrays.stream(runners).map(PluginRunner::state).toList();
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        for (PluginRunner runner : audience) {
            if (runner.interests.shreds()) {
                runner.queue.offer(admitted);
            }
        }
    }

    @Override
    public boolean wantsEarlyTransactions() {
        for (PluginRunner runner : runners) {
            if (runner.interests.early()) {
                return true;
            }
        }
        return false;
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, TransactionView transaction) {
        for (PluginRunner runner : audience) {
            if (runner.interests.early()) {
                runner.queue.offer(batch, transaction);
            }
        }
    }

    @Override
    public void onEarlyRetraction(EarlyRetraction retraction) {
        for (PluginRunner runner : audience) {
            if (runner.interests.early()) {
                runner.queue.offer(retraction, retraction.slot());
            }
        }
    }

    /** A batch is what plugins wait for, so it wakes them at once. */
    @Override
    public void onBatch(Batch batch) {
        for (PluginRunner runner : audience) {
            if (runner.interests.batches() || (runner.interests.transactions() && batch.transactionCount() > 0)) {
                runner.queue.offer(batch);
                runner.queue.flush();
            }
        }
    }

    @Override
    public void onRetraction(Retraction retraction) {
        offerToAudience(retraction, retraction.slot());
    }

    @Override
    public void onUndecodableBatch(long slot) {
        offerToAudience(new Gap(Gap.Cause.UNDECODABLE, 1, slot, slot), slot);
    }

    @Override
    public void onEvictedBatch(long slot) {
        offerToAudience(new Gap(Gap.Cause.SHREDS_LOST, 1, slot, slot), slot);
    }

    @Override
    public void onSlotStart(SlotStart start) {
        offerProgress(start, start.slot());
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        offerProgress(end, end.slot());
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        offerToAudience(status, status.slot());
    }

    @Override
    public void onReorg(Reorg reorg) {
        offerToAudience(reorg, reorg.detached().get(0).slot());
    }

    public void onShredsLost(long count) {
        announce(new Gap(Gap.Cause.SHREDS_LOST, count, Gap.UNKNOWN_SLOT, Gap.UNKNOWN_SLOT));
    }

    public void onRestart() {
        announce(PluginRunner.RESTART);
    }

    /** At the end of each duty cycle. */
    public void flush() {
        for (PluginRunner runner : runners) {
            runner.queue.flush();
        }
    }

    @Override
    public void close() {
        long deadlineNs = System.nanoTime() + STOP_WAIT_NS;
        Arrays.stream(runners).forEach(PluginRunner::beginStop);
        try {
            for (PluginRunner runner : runners) {
                runner.awaitStop(deadlineNs);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** News of this node, which no recap mutes. */
    private void announce(Object event) {
        for (PluginRunner runner : runners) {
            runner.queue.offer(event, Gap.UNKNOWN_SLOT);
        }
    }

    private void offerToAudience(Object event, long slot) {
        for (PluginRunner runner : audience) {
            runner.queue.offer(event, slot);
        }
    }

    private void offerProgress(Object event, long slot) {
        for (PluginRunner runner : audience) {
            if (runner.interests.progress()) {
                runner.queue.offer(event, slot);
            }
        }
    }

    private static class TakesEntries implements Plugin {
        @Override
        public void onBatch(Batch batch) {}

        @Override
        public void onTransaction(Batch batch, int index, TransactionView transaction) {}

        @Override
        public void onBlockEnd(BlockEnd end) {}
    }

    private static class TakesEarly extends TakesEntries {
        @Override
        public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {}
    }

    private static final class TakesAll extends TakesEarly {
        @Override
        public void onShred(AdmittedShred shred) {}
    }
}
