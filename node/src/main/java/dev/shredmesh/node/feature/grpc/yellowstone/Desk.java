package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.agrona.concurrent.SystemEpochNanoClock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The thread for all that is not the live stream: requests, pings and clients that catch up. A request with 50,000 keys
 * thus delays neither the event loop nor the publisher. Each client has one request here at most.
 */
final class Desk implements AutoCloseable {
    private static final int PING_SECONDS = 10;

    private final Logger log = LoggerFactory.getLogger(Desk.class);
    private final ScheduledThreadPoolExecutor thread =
            new ScheduledThreadPoolExecutor(1, Threads.daemons("grpc-desk"), new ThreadPoolExecutor.DiscardPolicy());
    private final Map<Client, Visit> visits = new HashMap<>();
    private final YellowstoneSettings settings;
    private final Semaphore seats;
    private final Hub hub;
    private final Replays replays;
    private final long ledgerSeconds;

    @SuppressWarnings("FutureReturnValueIgnored") // It ends with the thread.
    Desk(YellowstoneSettings settings, Semaphore seats, Hub hub, Optional<JournalReplay> journal, Metrics metrics) {
        this.settings = settings;
        this.seats = seats;
        this.hub = hub;
        ledgerSeconds = journal.map(replay -> replay.overlap().toSeconds()).orElse(0L);
        replays = new Replays(hub, journal, client -> thread.execute(() -> wake(client)), metrics);
        thread.scheduleWithFixedDelay(
                () -> visits.values().forEach(visit -> visit.attempt(visit::everySecond)), 1, 1, TimeUnit.SECONDS);
    }

    ServerCallHandler<byte[], Outgoing> newHandler(Dialect dialect) {
        return (call, headers) -> {
            if (!seats.tryAcquire()) {
                hub.meters(dialect).refusals.increment();
                call.close(
                        Status.RESOURCE_EXHAUSTED.withDescription(
                                "the node has all its subscribers already (SOF_GRPC_MAX_SUBSCRIBERS)"),
                        new Metadata());
                return new ServerCall.Listener<>() {};
            }
            Visit visit = new Visit(new Client(call, dialect, hub.meters(dialect).messages));
            visit.post(visit::begin);
            return visit;
        };
    }

    /** A call that is cancelled meanwhile costs no reading of the disk. */
    void askFirstSlot(Context call, Consumer<OptionalLong> answer) {
        thread.execute(() -> {
            if (!call.isCancelled()) {
                answer.accept(replays.firstSlot());
            }
        });
    }

    @Override
    public void close() {
        thread.shutdownNow();
        replays.close();
    }

    private void wake(Client client) {
        Visit visit = visits.get(client);
        if (visit != null) {
            visit.catchUpSoon();
        }
    }

    /** The listener's methods run on the event loop, and the others on the desk. A half-close ends nothing. */
    private final class Visit extends ServerCall.Listener<byte[]> {
        private final AtomicBoolean isCatchUpPosted = new AtomicBoolean();
        private final Client client;
        private boolean isRequestDue;
        private int ageSeconds;
        private int liveSeconds;

        Visit(Client client) {
            this.client = client;
        }

        @Override
        public void onMessage(byte[] request) {
            post(() -> serve(request));
        }

        @Override
        public void onReady() {
            client.onReady();
            catchUpSoon();
        }

        @Override
        public void onCancel() {
            onComplete();
        }

        @Override
        public void onComplete() {
            client.onEnded();
            post(this::end);
        }

        private void post(Runnable task) {
            thread.execute(() -> attempt(task));
        }

        /** An executor would swallow the exception, and leave the client waiting. */
        private void attempt(Runnable task) {
            try {
                task.run();
            } catch (RuntimeException e) {
                log.warn("A Yellowstone stream failed", e);
                client.close(Status.INTERNAL);
            }
        }

        private void begin() {
            visits.put(client, this);
            hub.add(client);
            client.sendUnnamed(client.dialect.ping(nowNs()));
            client.requestNext();
        }

        private void end() {
            seats.release();
            visits.remove(client);
            replays.cancel(client);
            hub.remove(client);
        }

        private void serve(byte[] request) {
            Subscription wanted;
            try {
                wanted = RequestReader.read(client.dialect, request, settings.servesTransactions());
            } catch (IllegalArgumentException e) {
                refuse(Status.INVALID_ARGUMENT.withDescription(e.getMessage()));
                return;
            }
            if (wanted.ping().isPresent()) {
                client.sendUnnamed(client.dialect.pong(wanted.ping().getAsInt(), nowNs()));
            } else if (hub.keys() - client.subscription.weight() + wanted.weight() > settings.maxKeys()) {
                refuse(Status.RESOURCE_EXHAUSTED.withDescription("the node's filters would have more than "
                        + settings.maxKeys() + " keys (" + YellowstoneSettings.MAX_KEYS + ")"));
                return;
            } else {
                liveSeconds = wanted.fromSlot().isPresent() ? 0 : liveSeconds;
                hub.subscribe(client, wanted, () -> wanted.fromSlot().ifPresent(slot -> replays.start(client, slot)));
            }
            isRequestDue = true;
            requestIfDue();
        }

        /** A client that reads nothing is not read either, so its pongs cannot pile up. */
        private void requestIfDue() {
            if (isRequestDue && client.isReady()) {
                isRequestDue = false;
                client.requestNext();
            }
        }

        /** One chunk at a time, so that clients take turns. */
        private void catchUpSoon() {
            if (isCatchUpPosted.compareAndSet(false, true)) {
                post(() -> {
                    isCatchUpPosted.set(false);
                    requestIfDue();
                    if (hub.catchUp(client)) {
                        catchUpSoon();
                    }
                });
            }
        }

        private void everySecond() {
            if (++ageSeconds % PING_SECONDS == 0 && client.isReady()) {
                client.sendUnnamed(client.dialect.ping(nowNs()));
            }
            if (client.source != null) {
                catchUpSoon(); // It finds the clients that the history has overtaken.
            } else if (client.ledger != null && ++liveSeconds > ledgerSeconds) {
                client.ledger = null;
            }
        }

        private void refuse(Status status) {
            hub.meters(client.dialect).refusals.increment();
            client.close(status);
        }
    }

    private static long nowNs() {
        return SystemEpochNanoClock.INSTANCE.nanoTime();
    }
}
