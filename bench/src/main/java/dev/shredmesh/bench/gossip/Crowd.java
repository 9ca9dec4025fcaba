package dev.shredmesh.bench.gossip;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.NodeVersion;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.ping.PingPong;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import org.agrona.DirectBuffer;

/**
 * A whole cluster as one node hears it. The crowd answers pings, but neither pulls nor prunes, so the node never gets
 * relief: each value reaches it three times, and all that it passes on goes to nine peers.
 */
final class Crowd {
    static final int SHRED_VERSION = 1;

    private static final NodeVersion AGAVE = new NodeVersion(3, 1, 11, 0, 0, 3);
    private static final int PEERS_PER_VALIDATOR = 10;
    private static final int PUSHERS = 12;
    private static final int COPIES = 3;
    private static final int SLOT_MS = 200;
    private static final int RENEWAL_MS = 7_500;
    private static final int EPOCH_SLOTS_MS = 5_000;
    private static final int LOWEST_SLOT_MS = 60_000;
    private static final int PING_MS = 160_000;
    private static final int PULLS_PER_SEC = 64;
    private static final int PULL_BITS = 8;
    private static final long FIRST_SLOT = 400_000_000;

    private final SplittableRandom random = new SplittableRandom(1);
    private final Bloom bloom = new Bloom().reset(6_168, 1, 2, 3);
    private final List<Signer> peers;
    private final IntFunction<InetSocketAddress> addresses;
    private final Outlet outlet;
    private final List<MessageWriter> pushes;
    private final List<Duty> duties;
    private final long startMs;
    private long nowMs;

    /** Sends to the node from one peer's address. */
    @FunctionalInterface
    interface Outlet {
        void send(int peer, DirectBuffer buffer, int length);
    }

    /** Something that each of the first {@code actors} peers does once in a period, spread evenly. */
    private static final class Duty {
        final int actors;
        final long periodMs;
        final IntConsumer action;
        long done;

        Duty(int actors, long periodMs, IntConsumer action) {
            this.actors = actors;
            this.periodMs = periodMs;
            this.action = action;
        }
    }

    Crowd(List<Signer> peers, IntFunction<InetSocketAddress> addresses, Outlet outlet, long startMs) {
        this.peers = peers;
        this.addresses = addresses;
        this.outlet = outlet;
        this.startMs = startMs;
        pushes = peers.stream()
                .limit(PUSHERS)
                .map(pusher -> new MessageWriter(pusher).beginValues(MessageType.PUSH))
                .toList();
        int validators = peers.size() / PEERS_PER_VALIDATOR;
        duties = List.of(
                new Duty(peers.size(), RENEWAL_MS, peer -> spread(peer, record(peer))),
                new Duty(
                        validators,
                        SLOT_MS,
                        peer -> spread(peer, ValidatorValues.vote(peers.get(peer), slot(), nowMs))),
                new Duty(
                        validators,
                        EPOCH_SLOTS_MS,
                        peer -> spread(peer, ValidatorValues.epochSlots(peers.get(peer), slot(), nowMs))),
                new Duty(
                        validators,
                        LOWEST_SLOT_MS,
                        peer -> spread(peer, ValidatorValues.lowestSlot(peers.get(peer), slot(), nowMs))),
                new Duty(peers.size(), PING_MS, this::ping),
                new Duty(PULLS_PER_SEC, 1_000, unused -> pull(random.nextInt(peers.size()))));
        // So full that a caller seems to lack about one value in seven.
        for (int i = 0; i < 6_000; i++) {
            bloom.add(randomHash(), 0, Sha256.LENGTH);
        }
    }

    /** Sends all that has fallen due. */
    void advanceTo(long wallclockMs) {
        nowMs = wallclockMs;
        for (Duty duty : duties) {
            for (long due = (nowMs - startMs) * duty.actors / duty.periodMs; duty.done < due; duty.done++) {
                duty.action.accept((int) (duty.done % duty.actors));
            }
        }
    }

    void onDatagram(int peer, DirectBuffer buffer, int offset, int length) {
        if (PingPong.GOSSIP.isPing(buffer, offset, length)) {
            outlet.send(peer, PingPong.GOSSIP.pong(peers.get(peer), buffer, offset), PingPong.LENGTH);
        }
    }

    private void spread(int origin, byte[] value) {
        for (int copy = 0; copy < COPIES; copy++) {
            int pusher = (origin + copy) % PUSHERS;
            MessageWriter push = pushes.get(pusher);
            if (!push.tryAdd(value, value.length)) {
                outlet.send(pusher, push.buffer(), push.length());
                push.beginValues(MessageType.PUSH).tryAdd(value, value.length);
            }
        }
    }

    private void ping(int peer) {
        outlet.send(peer, PingPong.GOSSIP.ping(peers.get(peer), randomHash()), PingPong.LENGTH);
    }

    private void pull(int peer) {
        MessageWriter request = new MessageWriter(peers.get(peer))
                .pullRequest(bloom, Partition.of(random.nextInt(1 << PULL_BITS), PULL_BITS), record(peer));
        outlet.send(peer, request.buffer(), request.length());
    }

    /** With a validator's twelve sockets. */
    private byte[] record(int peer) {
        InetSocketAddress gossip = addresses.apply(peer);
        Map<Integer, InetSocketAddress> sockets = new HashMap<>();
        for (int tag = 0; tag < 12; tag++) {
            sockets.put(tag, new InetSocketAddress(gossip.getAddress(), gossip.getPort() + tag));
        }
        return new ContactInfo(peers.get(peer).pubkey(), 1, SHRED_VERSION, AGAVE, sockets).sign(peers.get(peer), nowMs);
    }

    private long slot() {
        return FIRST_SLOT + (nowMs - startMs) / SLOT_MS;
    }

    private byte[] randomHash() {
        byte[] hash = new byte[Sha256.LENGTH];
        random.nextBytes(hash);
        return hash;
    }
}
