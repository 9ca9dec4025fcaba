package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.feature.grpc.update.Ledger;
import dev.shredmesh.node.feature.grpc.update.ProtoWriter;
import dev.shredmesh.node.feature.grpc.update.Rendering;
import dev.shredmesh.node.feature.grpc.update.Update;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Status;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves {@code from_slot}: from the history if that reaches, and else from the journal, on threads of its own. */
final class Replays implements AutoCloseable {
    /** Each has a deshredder. Further replays wait their turn. */
    private static final int THREADS = 4;

    private static final Duration LONGEST_STALL = Duration.ofSeconds(10);
    private static final String PAUSED_TOO_LONG = "the journal was paused for longer than the history holds";

    private final Logger log = LoggerFactory.getLogger(Replays.class);
    private final ThreadPoolExecutor readers = new ThreadPoolExecutor(
            THREADS, THREADS, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(), Threads.daemons("grpc-journal"));
    private final Map<Client, Task> tasks = new HashMap<>();
    private final Hub hub;
    private final Optional<JournalReplay> journal;
    private final Consumer<Client> catchUp;
    private final EnumCounters<From> replays;

    private enum From {
        MEMORY,
        JOURNAL
    }

    /** {@code catchUp} has the desk send a client what the history holds for it. */
    Replays(Hub hub, Optional<JournalReplay> journal, Consumer<Client> catchUp, Metrics metrics) {
        this.hub = hub;
        this.journal = journal;
        this.catchUp = catchUp;
        readers.allowCoreThreadTimeOut(true);
        replays = metrics.counters(
                "sof_grpc_replays_total",
                "Requests with from_slot, by where they were looked for.",
                "from",
                From.class);
    }

    /** It blocks on the disk. */
    OptionalLong firstSlot() {
        OptionalLong inMemory = hub.firstSlot();
        try {
            OptionalLong onDisk = journal.isPresent() ? journal.get().firstSlot() : OptionalLong.empty();
            return onDisk.isPresent() && onDisk.getAsLong() < inMemory.orElse(Long.MAX_VALUE) ? onDisk : inMemory;
        } catch (IOException e) {
            return inMemory;
        }
    }

    /** On the desk's thread, in one step with the request's filters. */
    void start(Client client, long slot) {
        cancel(client);
        client.ledger = null;
        // The history's first slot may have begun before this process did.
        boolean prefersJournal = journal.isPresent() && slot <= hub.firstSlot().orElse(Long.MAX_VALUE);
        replays.increment(prefersJournal ? From.JOURNAL : From.MEMORY);
        if (prefersJournal) {
            Task task = new Task(client, slot, journal.orElseThrow());
            client.source = task;
            tasks.put(client, task);
            readers.execute(task);
        } else {
            startInMemory(client, slot, hub.firstSlot());
        }
    }

    /** On the desk's thread. So the queue holds one task for each client at most. */
    void cancel(Client client) {
        Task task = tasks.remove(client);
        if (task != null) {
            readers.remove(task);
        }
    }

    @Override
    public void close() {
        readers.shutdownNow();
    }

    private void startInMemory(Client client, long slot, OptionalLong first) {
        if (hub.resumeAt(client, slot)) {
            catchUp.accept(client);
        } else {
            hub.meters(client.dialect).refusals.increment();
            client.close(Status.OUT_OF_RANGE.withDescription("from_slot " + slot + " is not held: "
                    + (first.isPresent()
                            ? "the first available is " + first.getAsLong()
                            : "the node has no slot yet")));
        }
    }

    private final class Task extends Client.Source implements Runnable, JournalReplay.Sink {
        private final Rendering rendering = new Rendering();
        private final ProtoWriter names = new ProtoWriter();
        private final Ledger given = new Ledger();
        private final Pace pace = new Pace();
        private final Client client;
        private final long slot;
        private final JournalReplay replay;
        private long firstPauseNs = Long.MAX_VALUE;

        Task(Client client, long slot, JournalReplay replay) {
            this.client = client;
            this.slot = slot;
            this.replay = replay;
        }

        @Override
        public void run() {
            try {
                if (slot < replay.firstSlot().orElse(Long.MAX_VALUE)) {
                    OptionalLong first = firstSlot();
                    synchronized (hub) {
                        if (client.source == this) {
                            startInMemory(client, slot, first);
                        }
                    }
                    return;
                }
                // What came while the node was down is no gap of the journal's.
                long endNs = Math.max(replay.replay(slot, hub.restartTimeNs(), this), hub.startTimeNs());
                if (!hub.resumeAfterJournal(client, this, slot, given, Math.min(firstPauseNs, endNs))) {
                    throw new IOException(PAUSED_TOO_LONG);
                }
                catchUp.accept(client);
            } catch (CancellationException over) {
                // The stream has ended, or has asked for another replay.
            } catch (IOException | RuntimeException e) {
                log.warn("A replay from slot {} failed: {}", slot, e.toString());
                if (client.source == this
                        && client.close(Status.DATA_LOSS.withDescription(
                                "from_slot: the journal has a gap after slot " + slot))) {
                    hub.meters(client.dialect).gaps.increment();
                }
            }
        }

        @Override
        public void onPause(long sinceNs) {
            firstPauseNs = Math.min(firstPauseNs, sinceNs);
            if (!hub.holdsSince(sinceNs)) {
                throw new IllegalStateException(PAUSED_TOO_LONG);
            }
        }

        @Override
        public void accept(Update update) {
            if (!pace.isGaining(update.timeNs(), System.nanoTime())
                    && !readers.getQueue().isEmpty()) {
                hub.cutOff(
                        client,
                        "its replay gained nothing on the live stream in " + Pace.PERIOD.toSeconds()
                                + " s, and others wait");
            }
            try {
                if (!client.awaitReady(LONGEST_STALL)) {
                    hub.cutOff(client, "it took nothing of its replay for " + LONGEST_STALL.toSeconds() + " s");
                }
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
            if (client.source != this
                    || client.isClosed()
                    || Thread.currentThread().isInterrupted()) {
                throw new CancellationException();
            }
            client.offer(rendering.wrap(update, hub.tables()), names);
            given.add(update);
        }
    }
}
