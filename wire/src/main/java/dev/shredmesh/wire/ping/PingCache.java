package dev.shredmesh.wire.ping;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Which keys have proven, by a pong, that they receive at which address. One thread owns it.
 *
 * <p>A token is a keyed hash of the key, the address and the time, so an unanswered ping needs no memory to be matched.
 * Spoofed traffic can therefore push out neither a proof nor a ping that is under way: only a pong takes a proof's place.
 */
public final class PingCache {
    private static final long PROOF_LIFE_NS = TimeUnit.SECONDS.toNanos(1280);
    private static final long RENEW_AFTER_NS = TimeUnit.SECONDS.toNanos(320);
    private static final long REPEAT_AFTER_NS = TimeUnit.SECONDS.toNanos(2);
    /** A token is good in its own period and the next. */
    private static final long TOKEN_PERIOD_NS = TimeUnit.SECONDS.toNanos(10);

    private final Map<Remote, Long> pongedNs = new LinkedHashMap<>();
    private final Map<Remote, Long> pingedNs = new LinkedHashMap<>();
    private final MessageDigest digest = Sha256.newDigest();
    private final byte[] secret = new byte[Sha256.LENGTH];
    private final PingPong codec;
    private final Signer self;
    private final Verifier verifier;
    private final int capacity;
    private final TokenBucket pings;

    /** Comparable, so that keys which were made to collide still cost a table only logarithmic time. */
    private record Remote(Pubkey key, InetSocketAddress address) implements Comparable<Remote> {
        @Override
        public int compareTo(Remote that) {
            int order = key.compareTo(that.key);
            return order != 0 ? order : Integer.compare(address.hashCode(), that.address.hashCode());
        }
    }

    /**
     * Holds at most {@code capacity} proofs and sends at most {@code maxPingsPerSec} pings, with as large a burst.
     * Outside a simulation, {@code random} must be a secure one.
     */
    public PingCache(
            PingPong codec,
            Signer self,
            Verifier verifier,
            int capacity,
            int maxPingsPerSec,
            RandomGenerator random,
            long nowNs) {
        this.codec = codec;
        this.self = self;
        this.verifier = verifier;
        this.capacity = capacity;
        this.pings = new TokenBucket(maxPingsPerSec, maxPingsPerSec, nowNs);
        random.nextBytes(secret);
    }

    /** Whether this key has ponged from this address in the last 1280 seconds. */
    public boolean isProven(Pubkey key, InetSocketAddress address, long nowNs) {
        return isWithin(pongedNs.get(new Remote(key, address)), PROOF_LIFE_NS, nowNs);
    }

    /**
     * Sends a ping unless the proof is younger than 320 seconds, the last ping younger than two, or the rate is spent.
     * True if it sent one.
     */
    public boolean pingIfDue(Pubkey key, InetSocketAddress address, DatagramSink sink, long nowNs) {
        Remote remote = new Remote(key, address);
        if (!isDue(remote, nowNs) || !pings.tryTake(1, nowNs)) {
            return false;
        }
        note(pingedNs, remote, REPEAT_AFTER_NS, nowNs);
        return sink.send(address, codec.ping(self, token(remote, nowNs)), 0, PingPong.LENGTH);
    }

    /** Whether {@link #pingIfDue} would send one, its rate permitting. It changes nothing. */
    public boolean isPingDue(Pubkey key, InetSocketAddress address, long nowNs) {
        return isDue(new Remote(key, address), nowNs);
    }

    /**
     * Takes a datagram that {@link PingPong#isPong} accepted. True if it is signed, and answers a recent ping to that
     * key at that address. The signature is checked last, so a blind forgery costs only four hashes.
     */
    public boolean onPong(InetSocketAddress from, DirectBuffer buffer, int offset, long nowNs) {
        if (!answersOurPing(from, buffer, offset, nowNs) || !PingPong.isSigned(verifier, buffer, offset)) {
            return false;
        }
        note(pongedNs, new Remote(PingPong.sender(buffer, offset), from), PROOF_LIFE_NS, nowNs);
        return true;
    }

    /** The cheap half of {@link #onPong}, for a caller that rations signature checks. It changes nothing. */
    public boolean answersOurPing(InetSocketAddress from, DirectBuffer buffer, int offset, long nowNs) {
        Remote remote = new Remote(PingPong.sender(buffer, offset), from);
        byte[] hash = PingPong.body(buffer, offset);
        return MessageDigest.isEqual(hash, PingPong.hashOf(token(remote, nowNs)))
                || MessageDigest.isEqual(hash, PingPong.hashOf(token(remote, nowNs - TOKEN_PERIOD_NS)));
    }

    /** The proofs held, of which the oldest may have lapsed. */
    public int size() {
        return pongedNs.size();
    }

    private boolean isDue(Remote remote, long nowNs) {
        return !isWithin(pongedNs.get(remote), RENEW_AFTER_NS, nowNs)
                && !isWithin(pingedNs.get(remote), REPEAT_AFTER_NS, nowNs);
    }

    private byte[] token(Remote remote, long nowNs) {
        digest.update(secret);
        digest.update(ByteBuffer.allocate(Long.BYTES + Integer.BYTES)
                .putLong(Math.floorDiv(nowNs, TOKEN_PERIOD_NS))
                .putInt(remote.address.getPort())
                .array());
        digest.update(remote.key.toBytes());
        return digest.digest(remote.address.getAddress().getAddress());
    }

    /** Keeps a table in order of time, so that what has lapsed or must make room is at its head. */
    private void note(Map<Remote, Long> times, Remote remote, long lifeNs, long nowNs) {
        times.remove(remote);
        var oldest = times.values().iterator();
        while (oldest.hasNext() && (!isWithin(oldest.next(), lifeNs, nowNs) || times.size() >= capacity)) {
            oldest.remove();
        }
        times.put(remote, nowNs);
    }

    private static boolean isWithin(@Nullable Long thenNs, long spanNs, long nowNs) {
        return thenNs != null && nowNs - thenNs < spanNs;
    }
}
