package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.ping.PingCache;
import dev.shredmesh.wire.ping.PingPong;
import java.net.InetSocketAddress;
import java.util.random.RandomGenerator;
import org.agrona.DirectBuffer;

/** Answers pings, and knows who has answered ours. Nothing larger than a ping goes to an address that has not. */
final class PingGate {
    private static final int MAX_PINGS_PER_SEC = 2_000;

    private final Signer self;
    private final SignatureBudget signatures;
    private final Traffic traffic;
    private final Moment now;
    private final PingCache cache;
    private final DatagramSink pings;

    PingGate(
            Signer self,
            SignatureBudget signatures,
            int capacity,
            Traffic traffic,
            RandomGenerator random,
            Moment now) {
        this.self = self;
        this.signatures = signatures;
        this.traffic = traffic;
        this.now = now;
        cache = new PingCache(
                PingPong.GOSSIP, self, signatures.verifier(), capacity, MAX_PINGS_PER_SEC, random, now.ns());
        pings = (to, buffer, offset, length) -> traffic.send(MessageType.PING, to, buffer, offset, length);
    }

    boolean isProven(Pubkey key, InetSocketAddress address) {
        return cache.isProven(key, address, now.ns());
    }

    boolean isPingDue(Pubkey key, InetSocketAddress address) {
        return cache.isPingDue(key, address, now.ns());
    }

    /** As {@link #isProven}, and pings where a proof is missing or growing old. */
    boolean check(Pubkey key, InetSocketAddress address) {
        cache.pingIfDue(key, address, pings, now.ns());
        return isProven(key, address);
    }

    void onPing(InetSocketAddress from, DirectBuffer buffer, int offset) {
        if (!signatures.tryTake(from, isProven(PingPong.sender(buffer, offset), from))) {
            traffic.drop(Drop.OVER_SIGNATURE_BUDGET);
        } else if (!PingPong.isSigned(signatures.verifier(), buffer, offset)) {
            traffic.drop(Drop.BAD_SIGNATURE);
        } else {
            traffic.send(MessageType.PONG, from, PingPong.GOSSIP.pong(self, buffer, offset), 0, PingPong.LENGTH);
        }
    }

    /** True if it proves its sender. */
    boolean onPong(InetSocketAddress from, DirectBuffer buffer, int offset) {
        if (!cache.answersOurPing(from, buffer, offset, now.ns())) {
            traffic.drop(Drop.UNSOLICITED);
        } else if (!signatures.tryTake(from, true)) {
            traffic.drop(Drop.OVER_SIGNATURE_BUDGET);
        } else if (!cache.onPong(from, buffer, offset, now.ns())) {
            traffic.drop(Drop.BAD_SIGNATURE);
        } else {
            return true;
        }
        return false;
    }
}
