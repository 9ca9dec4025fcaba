package dev.shredmesh.node.feature.grpc;

import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Queue;

/** One client's stream, with the messages that its connection has not taken yet. A call is not thread-safe, hence the lock. */
final class Subscriber<T> {
    /** What the transport may hold for a client, beyond one message. */
    private static final int TRANSPORT_BYTES = 256 << 10;

    final Interest interest;

    private final ServerCall<?, T> call;
    private final Queue<Waiting<T>> backlog = new ArrayDeque<>();
    private boolean isClosed;

    /** {@code position} is how many bytes the feed had published before this message. */
    private record Waiting<T>(T message, long position) {}

    Subscriber(ServerCall<?, T> call, Interest interest) {
        this.call = call;
        this.interest = interest;
    }

    /** Joins first, so that a client that has the headers misses nothing after them. */
    synchronized void open(Collection<Subscriber<T>> feed) {
        feed.add(this);
        call.setOnReadyThreshold(TRANSPORT_BYTES);
        call.sendHeaders(new Metadata());
    }

    /** Writes the message out now, unless it would have to wait. */
    synchronized boolean trySend(T message) {
        if (isClosed) {
            return true;
        }
        boolean isReady = backlog.isEmpty() && call.isReady();
        if (isReady) {
            call.sendMessage(message);
        }
        return isReady;
    }

    synchronized void enqueue(T message, long position) {
        if (!isClosed) {
            backlog.add(new Waiting<>(message, position));
            drain();
        }
    }

    synchronized void drain() {
        while (!backlog.isEmpty() && call.isReady()) {
            call.sendMessage(backlog.remove().message);
        }
    }

    synchronized boolean waitsForAnyBefore(long position) {
        return !backlog.isEmpty() && backlog.element().position < position;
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
        backlog.clear();
    }
}
