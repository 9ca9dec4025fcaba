package dev.shredmesh.ringcache;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.stream.Stream;
import org.agrona.BitUtil;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Keeps forged signatures, each of which costs as much as fifty genuine shreds, from starving everyone else.
 *
 * <p>A sender (address and port) may waste a few checks a second. Senders that have never passed one also share an
 * allowance, which defeats a flood from changing ports. Beyond that a sender is a suspect: its shreds wait in a queue
 * that is served only when the thread has nothing else to do. Being a suspect so delays a genuine shred.
 *
 * <p>Of the strangers that have failed no check, the one with the most shreds deferred is checked first. A new feed so
 * proves itself long before its first shred has gone through the queue: to stay ahead of it a flood must repeat its
 * addresses, and each address goes to the back at its first check.
 *
 * <p>Otherwise, when the queue cannot keep up, the newest shreds are checked and the oldest leave unchecked. One that
 * leaves still passes if its set has been verified meanwhile, or its sender has ceased to be a suspect.
 */
final class ForgeryGuard {
    static final int SENDER_BURST = 16;
    static final int STRANGERS_BURST = 128;

    private static final int SENDER_FAILURES_PER_SEC = 8;
    private static final int STRANGERS_FAILURES_PER_SEC = 128;
    private static final int MAX_SENDERS = 4096;
    private static final int ENTRY_LENGTH = 1280;

    private final long seed = new SecureRandom().nextLong();
    private final Sender[] proven;
    private final Sender[] strangers;
    private final TokenBucket strangersAllowance;
    private final UnsafeBuffer queue;
    private final int queueCapacity;
    private final Counter deferred;
    private final boolean[] isTaken;
    private long head;
    private long tail;

    /** The deferred shred to check first, and its sender's {@link Sender#deferred}; 0 if there is none. */
    private long favourite;

    private int favouriteDeferred;

    private static final class Sender {
        final Endpoint address = new Endpoint();
        final TokenBucket allowance;
        boolean hasForged;

        /** Less one for each shred of another stranger that wanted its place. */
        int deferred;

        Sender(long nowNs) {
            allowance = new TokenBucket(SENDER_FAILURES_PER_SEC, SENDER_BURST, nowNs);
        }

        Sender claim(Endpoint newcomer, long nowNs) {
            if (!address.isSameAs(newcomer)) {
                address.set(newcomer);
                allowance.reset(nowNs);
                hasForged = false;
                deferred = 0;
            }
            return this;
        }
    }

    ForgeryGuard(int queueCapacity, long nowNs, Metrics metrics) {
        int senders = Math.min(MAX_SENDERS, BitUtil.findNextPositivePowerOfTwo(4 * queueCapacity));
        // Two tables, so that a stranger can never take the place of a proven sender.
        this.proven = Stream.generate(() -> new Sender(nowNs)).limit(senders).toArray(Sender[]::new);
        this.strangers = Stream.generate(() -> new Sender(nowNs)).limit(senders).toArray(Sender[]::new);
        this.strangersAllowance = new TokenBucket(STRANGERS_FAILURES_PER_SEC, STRANGERS_BURST, nowNs);
        this.queue = new UnsafeBuffer(ByteBuffer.allocateDirect(queueCapacity * ENTRY_LENGTH));
        this.queueCapacity = queueCapacity;
        this.isTaken = new boolean[queueCapacity];
        this.deferred = metrics.counter(
                "sof_shred_deferred_checks_total",
                "Shreds that waited for idle time because their sender had forged others.");
    }

    boolean isSuspect(Endpoint source, long nowNs) {
        int at = cellOf(source);
        if (proven[at].address.isSameAs(source)) {
            return proven[at].allowance.available(nowNs) == 0;
        }
        return strangersAllowance.available(nowNs) == 0
                || (strangers[at].address.isSameAs(source) && strangers[at].allowance.available(nowNs) == 0);
    }

    void onGenuine(Endpoint source, long nowNs) {
        int at = cellOf(source);
        proven[at].claim(source, nowNs);
        if (strangers[at].address.isSameAs(source)) {
            strangers[at].deferred = 0;
        }
    }

    void onForgery(Endpoint source, long nowNs) {
        int at = cellOf(source);
        if (proven[at].address.isSameAs(source)) {
            proven[at].allowance.tryTake(1, nowNs);
            return;
        }
        Sender stranger = strangers[at].claim(source, nowNs);
        stranger.hasForged = true;
        stranger.deferred = 0;
        if (stranger.allowance.tryTake(1, nowNs)) {
            strangersAllowance.tryTake(1, nowNs);
        }
    }

    /** Follow it with {@link #makeRoom}. */
    void defer(ShredView shred, Arrival arrival) {
        int standing = onDeferred(arrival.source(), arrival.timeNs());
        if (standing > favouriteDeferred) {
            favourite = tail;
            favouriteDeferred = standing;
        }
        isTaken[indexOf(tail)] = false;
        int at = indexOf(tail++) * ENTRY_LENGTH;
        arrival.write(queue, at);
        queue.putBytes(at + Arrival.LENGTH, shred.buffer(), shred.offset(), shred.length());
        deferred.increment();
    }

    /** Points the two at the shred to check next, which is good until the next {@link #defer}. False if none waits. */
    boolean poll(ShredView shred, Arrival arrival) {
        boolean hasFavourite = favouriteDeferred > 0 && favourite >= head;
        favouriteDeferred = 0;
        boolean isFound = hasFavourite && take(favourite, shred, arrival);
        while (!isFound && head < tail) {
            isFound = take(tail - head > queueCapacity / 2 ? --tail : head++, shred, arrival);
        }
        return isFound;
    }

    /** If the queue is full, takes out the oldest shred, points the two at it as {@link #poll} does, and says so. */
    boolean makeRoom(ShredView shred, Arrival arrival) {
        return tail - head == queueCapacity && take(head++, shred, arrival);
    }

    /** Returns how many shreds of this sender have been deferred, or 0 if it has forged or has no place in the table. */
    private int onDeferred(Endpoint source, long nowNs) {
        int at = cellOf(source);
        Sender stranger = strangers[at];
        if (proven[at].address.isSameAs(source)) {
            return 0;
        }
        if (stranger.deferred > 0 && !stranger.address.isSameAs(source)) {
            stranger.deferred--;
            return 0;
        }
        return stranger.claim(source, nowNs).hasForged ? 0 : ++stranger.deferred;
    }

    /** False if it was taken out of turn before. */
    private boolean take(long position, ShredView shred, Arrival arrival) {
        int index = indexOf(position);
        if (isTaken[index]) {
            return false;
        }
        isTaken[index] = true;
        arrival.read(queue, index * ENTRY_LENGTH);
        shred.wrap(queue, index * ENTRY_LENGTH + Arrival.LENGTH);
        return true;
    }

    private int indexOf(long position) {
        return (int) (position % queueCapacity);
    }

    private int cellOf(Endpoint source) {
        return source.hash(seed) & (proven.length - 1);
    }
}
