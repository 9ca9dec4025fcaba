package dev.shredmesh.node.feature.grpc;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One kind of stream, and its subscribers. Those that lag share the messages that they wait for, and none may wait for
 * one older than the backlog. So the memory held is one backlog, however many clients stall.
 */
final class Feed<T extends MessageLite> {
    /** What a message costs the heap beyond its bytes. */
    private static final int MESSAGE_OVERHEAD = 256;

    private final List<Subscriber<T>> subscribers = new CopyOnWriteArrayList<>();
    private final Parser<T> parser;
    private final int maxSubscribers;
    private final long backlogBytes;
    private final Semaphore seats;
    private final Counter messages;
    private final Counter slowClients;
    private final Counter gapClients;
    private final Counter refusals;
    private final AtomicInteger earlySubscribers = new AtomicInteger();
    private long position;

    /** {@code seats} are shared by all feeds. One is held until a stream is over, even by a client that was cut off. */
    Feed(String name, Parser<T> parser, int maxSubscribers, long backlogBytes, Semaphore seats, Metrics metrics) {
        this.parser = parser;
        this.maxSubscribers = maxSubscribers;
        this.backlogBytes = backlogBytes;
        this.seats = seats;
        String cutOff = "sof_grpc_cut_off_total";
        String cutOffHelp = "Clients that were cut off, for being slow or because the node lost events.";
        messages = metrics.counter(
                "sof_grpc_messages_total", "Messages for gRPC clients, counted for each client.", "stream", name);
        slowClients = metrics.counter(cutOff, cutOffHelp, "stream", name, "reason", "slow");
        gapClients = metrics.counter(cutOff, cutOffHelp, "stream", name, "reason", "gap");
        refusals = metrics.counter(
                "sof_grpc_refused_total",
                "Subscriptions refused, for a bad filter or for want of a seat.",
                "stream",
                name);
        metrics.gauge("sof_grpc_subscribers", "Open gRPC streams.", subscribers::size, "stream", name);
    }

    boolean isWanted(Predicate<Interest> audience) {
        for (Subscriber<T> subscriber : subscribers) {
            if (audience.test(subscriber.interest)) {
                return true;
            }
        }
        return false;
    }

    /** The message may borrow its bytes: it is copied only if some client has to wait for it. */
    void publish(T message, Predicate<Interest> audience) {
        long start = position;
        position += message.getSerializedSize() + MESSAGE_OVERHEAD;
        T copy = null;
        for (Subscriber<T> subscriber : subscribers) {
            if (subscriber.waitsForAnyBefore(start - backlogBytes)) {
                cutOff(
                        subscriber,
                        Status.RESOURCE_EXHAUSTED.withDescription(
                                "the client is too slow: it fell more than " + backlogBytes + " bytes behind"),
                        slowClients);
            } else if (audience.test(subscriber.interest)) {
                messages.increment();
                if (!subscriber.trySend(message)) {
                    copy = copy == null ? copyOf(message) : copy;
                    subscriber.enqueue(copy, start);
                }
            }
        }
    }

    void onGap() {
        Status status = Status.DATA_LOSS.withDescription("the node is overloaded and has lost events: subscribe again");
        subscribers.forEach(subscriber -> cutOff(subscriber, status, gapClients));
    }

    void close() {
        subscribers.forEach(subscriber -> subscriber.close(Status.UNAVAILABLE.withDescription("the node is stopping")));
    }

    int subscriberCount() {
        return subscribers.size();
    }

    /** Any thread may ask. */
    boolean hasEarlySubscribers() {
        return earlySubscribers.get() > 0;
    }

    long cutOffCount() {
        return slowClients.get() + gapClients.get();
    }

    /** {@code interestOf} throws {@link IllegalArgumentException} for a bad request. */
    <R> ServerCallHandler<R, T> newHandler(Function<R, Interest> interestOf) {
        return (call, headers) -> {
            call.request(1);
            return new CallListener<>(call, interestOf);
        };
    }

    private void cutOff(Subscriber<T> subscriber, Status status, Counter counter) {
        subscribers.remove(subscriber);
        if (subscriber.close(status)) {
            counter.increment();
        }
    }

    private T copyOf(T message) {
        try {
            return parser.parseFrom(message.toByteArray());
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Runs on the server's one event loop. */
    private final class CallListener<R> extends ServerCall.Listener<R> {
        private final ServerCall<R, T> call;
        private final Function<R, Interest> interestOf;
        private @Nullable Subscriber<T> subscriber;
        private boolean hasRequest;

        CallListener(ServerCall<R, T> call, Function<R, Interest> interestOf) {
            this.call = call;
            this.interestOf = interestOf;
        }

        @Override
        public void onMessage(R request) {
            hasRequest = true;
            Interest interest;
            try {
                interest = interestOf.apply(request);
            } catch (IllegalArgumentException e) {
                refuse(Status.INVALID_ARGUMENT.withDescription(e.getMessage()));
                return;
            }
            if (seats.tryAcquire()) {
                subscriber = new Subscriber<>(call, interest);
                countEarly(interest, 1);
                subscriber.open(subscribers);
            } else {
                refuse(Status.RESOURCE_EXHAUSTED.withDescription(
                        "the node has " + maxSubscribers + " subscribers already (SOF_GRPC_MAX_SUBSCRIBERS)"));
            }
        }

        @Override
        public void onHalfClose() {
            if (!hasRequest) {
                refuse(Status.INVALID_ARGUMENT.withDescription("the call has no request message"));
            }
        }

        @Override
        public void onReady() {
            if (subscriber != null) {
                subscriber.drain();
            }
        }

        @Override
        public void onCancel() {
            onComplete();
        }

        @Override
        public void onComplete() {
            if (subscriber != null) {
                subscriber.onEnded();
                subscribers.remove(subscriber);
                countEarly(subscriber.interest, -1);
                seats.release();
            }
        }

        private void countEarly(Interest interest, int change) {
            if (interest.isEarly()) {
                earlySubscribers.addAndGet(change);
            }
        }

        private void refuse(Status status) {
            refusals.increment();
            call.close(status, new Metadata());
        }
    }
}
