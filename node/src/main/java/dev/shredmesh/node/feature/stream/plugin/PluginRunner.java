package dev.shredmesh.node.feature.stream.plugin;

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
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One plugin's thread. It is none of the node's watched threads: whatever the plugin throws or however long it blocks,
 * the node stays healthy.
 */
final class PluginRunner implements PluginQueue.Handler {
    /** The event behind {@link Plugin#onRestart}. */
    static final Object RESTART = new Object();

    private static final int SMALL_QUEUE_BYTES = 1 << 20;
    private static final long LONGEST_SLEEP_NS = TimeUnit.SECONDS.toNanos(1);

    final String name;
    final Interests interests;
    final PluginQueue queue;

    private final Logger log = LoggerFactory.getLogger(Plugin.class);
    private final EntryCursor entries = new EntryCursor();
    private final Plugin plugin;
    private final BooleanSupplier isInAHurry;
    private final Thread thread;
    private final Counter delivered;
    private final Counter failures;
    private LookupTables tables = LookupTables.NONE;
    private volatile boolean isStopping;
    private volatile boolean hasFailedToStart;

    PluginRunner(String name, Plugin plugin, BooleanSupplier isInAHurry, int queueBytes, Metrics metrics) {
        this.isInAHurry = isInAHurry;
        this.name = name;
        this.plugin = plugin;
        interests = Interests.of(plugin);
        queue = new PluginQueue(
                name, interests.shreds() || interests.needsEntries() ? queueBytes : SMALL_QUEUE_BYTES, metrics);
        delivered = metrics.counter(
                "sof_plugin_events_total", "Events taken from a plugin's queue. A batch is one.", "plugin", name);
        failures = metrics.counter("sof_plugin_failures_total", "Calls in which a plugin threw.", "plugin", name);
        thread = new Thread(this::run, "plugin-" + name);
        thread.setDaemon(true);
        thread.setContextClassLoader(plugin.getClass().getClassLoader());
    }

    void start(LookupTables tables) {
        this.tables = tables;
        thread.start();
    }

    boolean isInAHurry() {
        return interests.early() && isInAHurry.getAsBoolean();
    }

    String threadName() {
        return thread.getName();
    }

    void beginStop() {
        isStopping = true;
        LockSupport.unpark(thread);
    }

    void awaitStop(long deadlineNs) throws InterruptedException {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadlineNs - System.nanoTime());
        if (thread.isAlive()) {
            log.warn("Plugin {} did not stop in time", name);
            thread.interrupt();
        }
    }

    PluginState state() {
        return new PluginState(
                name, !hasFailedToStart, delivered.get(), queue.dropped(), failures.get(), queue.highWater());
    }

    @Override
    public void onShred(AdmittedShred shred) {
        long slot = shred.shred().slot();
        try {
            plugin.onShred(shred);
        } catch (Throwable error) {
            onFailure(error, slot);
        }
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, TransactionView transaction) {
        try {
            plugin.onEarlyTransaction(batch, batch.transactionIndex(), transaction);
        } catch (Throwable error) {
            onFailure(error, batch.slot());
        }
    }

    @Override
    public void onBatch(Batch batch) {
        try {
            plugin.onBatch(batch);
        } catch (Throwable error) {
            onFailure(error, batch.slot());
        }
        if (!interests.transactions()) {
            return;
        }
        // Our own cursor, since the plugin may move the batch's.
        for (entries.wrap(batch.buffer(), batch.offset(), batch.length()); entries.nextTransaction(); ) {
            try {
                plugin.onTransaction(batch, entries.transactionIndex(), entries.transaction());
            } catch (Throwable error) {
                onFailure(error, batch.slot());
            }
        }
    }

    @Override
    public void onObject(Object event) {
        long slot = Gap.UNKNOWN_SLOT;
        try {
            if (event instanceof SlotStatus status) {
                slot = status.slot();
                plugin.onSlotStatus(status);
            } else if (event instanceof Reorg reorg) {
                slot = reorg.detached().get(0).slot();
                plugin.onReorg(reorg);
            } else if (event instanceof Retraction retraction) {
                slot = retraction.slot();
                plugin.onRetraction(retraction);
            } else if (event instanceof EarlyRetraction retraction) {
                slot = retraction.slot();
                plugin.onEarlyRetraction(retraction);
            } else if (event instanceof SlotStart start) {
                slot = start.slot();
                plugin.onSlotStart(start);
            } else if (event instanceof BlockEnd end) {
                slot = end.slot();
                plugin.onBlockEnd(end);
            } else if (event == RESTART) {
                plugin.onRestart();
            } else {
                tell((Gap) event);
            }
        } catch (Throwable error) {
            onFailure(error, slot);
        }
    }

    private void run() {
        try {
            plugin.onLookupTables(tables);
            plugin.onStart();
        } catch (Throwable error) {
            hasFailedToStart = true;
            count(error);
            return;
        }
        IntSupplier reader = queue.newReader(this);
        while (!isStopping || queue.hasEvents()) {
            int events = reader.getAsInt();
            delivered.add(events);
            if (events == 0) {
                Thread.interrupted(); // A flag that the plugin left set would make every sleep a spin.
                queue.await(LONGEST_SLEEP_NS);
            }
        }
        try {
            plugin.onStop();
        } catch (Throwable error) {
            count(error);
        }
    }

    private void onFailure(Throwable error, long slot) {
        count(error);
        tell(new Gap(Gap.Cause.FAILURE, 1, slot, slot));
    }

    private void tell(Gap gap) {
        try {
            plugin.onGap(gap);
        } catch (Throwable error) {
            count(error);
        }
    }

    /** Logs the 1st, 2nd, 4th, 8th failure and so on, so that a plugin that always throws cannot fill the log. */
    private void count(Throwable error) {
        failures.increment();
        if (Long.bitCount(failures.get()) == 1) {
            log.warn("Plugin {} threw; failures so far: {}", name, failures.get(), error);
        }
    }
}
