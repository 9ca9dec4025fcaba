package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.feature.grpc.update.Ledger;
import dev.shredmesh.node.feature.grpc.update.ProtoWriter;
import dev.shredmesh.node.feature.grpc.update.Rendering;
import dev.shredmesh.node.feature.grpc.update.Topic;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** One stream. Any thread may write to it; {@link Hub} says who moves it from one source to the next. */
final class Client {
    /** What the transport may hold for a client, beyond one message. */
    private static final int TRANSPORT_BYTES = 256 << 10;

    final Dialect dialect;
    /** The names of the filters that the transaction being published has passed. The publisher's own. */
    final ProtoWriter passed = new ProtoWriter();

    volatile Subscription subscription = Subscription.NOTHING;
    /** Where its next update comes from; null while it gets each as it is published. */
    volatile @Nullable Source source;
    /** What the journal gave it. */
    volatile @Nullable Ledger ledger;

    private final ServerCall<?, Outgoing> call;
    private final LongAdder messages;
    private boolean isClosed;

    /** Compared by identity, so that work for a source that has been replaced knows to stop. */
    static class Source {}

    /** A place in the history. Before {@code replayEnd}, slots below {@code fromSlot} are passed over. */
    static final class Cursor extends Source {
        final long fromSlot;
        final long replayEnd;
        long position;

        Cursor(long position, long fromSlot, long replayEnd) {
            this.position = position;
            this.fromSlot = fromSlot;
            this.replayEnd = replayEnd;
        }
    }

    /** Some clients send no request until they have the headers. */
    Client(ServerCall<?, Outgoing> call, Dialect dialect, LongAdder messages) {
        this.call = call;
        this.dialect = dialect;
        this.messages = messages;
        call.setOnReadyThreshold(TRANSPORT_BYTES);
        call.sendHeaders(new Metadata());
    }

    /** Whether the transport has room. */
    boolean isReady() {
        return call.isReady();
    }

    /** Tries its filters one by one, as a replay must: the index serves the live stream alone. */
    void offer(Rendering update, ProtoWriter names) {
        Topic topic = update.update().topic();
        names.clear();
        if (!topic.isTransaction()) {
            byte[] all = subscription.names().get(topic);
            if (all != null) {
                names.append(all);
            }
        } else if (topic.isIn(dialect)) {
            for (Subscription.Named named : subscription.transactions()) {
                if (named.filter().passes(update.transaction())) {
                    names.append(named.name());
                }
            }
        }
        if (names.length() > 0) {
            send(update, names);
        }
    }

    void send(Rendering update, ProtoWriter names) {
        Ledger given = ledger;
        if (given == null || !given.contains(update.update())) {
            write(new Outgoing(names, update.in(dialect)));
        }
    }

    void sendUnnamed(ProtoWriter message) {
        write(new Outgoing(new ProtoWriter(), message));
    }

    void requestNext() {
        call.request(1);
    }

    /** The client gets the status after what the transport already holds. False if the stream had ended. */
    synchronized boolean close(Status status) {
        boolean wasOpen = !isClosed;
        onEnded();
        if (wasOpen) {
            call.close(status, new Metadata());
        }
        return wasOpen;
    }

    synchronized void onEnded() {
        isClosed = true;
        notifyAll();
    }

    synchronized boolean isClosed() {
        return isClosed;
    }

    synchronized void onReady() {
        notifyAll();
    }

    /** False if the stream ends, or has no room by then. */
    synchronized boolean awaitReady(Duration limit) throws InterruptedException {
        long deadlineNs = System.nanoTime() + limit.toNanos();
        for (long leftNs = limit.toNanos();
                !isClosed && !isReady() && leftNs > 0;
                leftNs = deadlineNs - System.nanoTime()) {
            TimeUnit.NANOSECONDS.timedWait(this, leftNs);
        }
        return !isClosed && isReady();
    }

    private synchronized void write(Outgoing message) {
        if (!isClosed) {
            messages.increment();
            call.sendMessage(message);
        }
    }
}
