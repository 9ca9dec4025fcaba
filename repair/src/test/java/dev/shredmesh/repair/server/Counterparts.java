package dev.shredmesh.repair.server;

import dev.shredmesh.repair.block.HeldBlocks;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.repair.fixture.Store;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.ping.PingPong;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A server on a simulated clock, with slots 100 to 119 of two sets each in its cache, and clients to ask it. */
final class Counterparts {
    static final Signer SERVER = TestKeys.cheapSigner(0);
    static final long EPOCH_MS = 1_800_000_000_000L;
    static final int NONCE = 0x01020304;
    static final Store STORE = new Store(Long.MAX_VALUE / 4_000_000, 2048, shred -> {});

    final Metrics metrics = new Metrics();
    final Map<Pubkey, Long> stakes = new HashMap<>();
    final HeldBlocks blocks = new HeldBlocks();
    final RepairServer server;
    final List<Long> bytesByMs = new ArrayList<>(List.of(0L));
    boolean isStrict;
    long nowNs;
    private final Map<InetSocketAddress, Peer> peers = new HashMap<>();

    static {
        LongStream.range(100, 120)
                .forEach(slot -> STORE.addData(Chain.block(slot, slot == 110 ? 107 : slot - 1, 2), 0));
    }

    /** Keeps the last datagrams that it was sent, and counts them all. */
    final class Peer {
        final Signer key;
        final InetSocketAddress address;
        final List<byte[]> inbox = new ArrayList<>();
        long sentBytes;
        long receivedBytes;
        long replies;

        Peer(int key, int host) {
            this.key = TestKeys.cheapSigner(key);
            this.address = SimulatedNetwork.address(host, 9000);
            peers.put(address, this);
        }

        byte[] request(Query query) {
            return Request.encode(query, key, SERVER.pubkey(), EPOCH_MS + nowNs / 1_000_000, NONCE);
        }

        byte[] forgery() {
            byte[] request = request(Query.shred(100, 0));
            request[10] ^= 1;
            return request;
        }

        void send(byte[] datagram) {
            sentBytes += datagram.length;
            server.onDatagram(Endpoint.of(address), new UnsafeBuffer(datagram), 0, datagram.length, nowNs);
        }

        List<byte[]> exchange(byte[] datagram) {
            inbox.clear();
            send(datagram);
            step();
            return List.copyOf(inbox);
        }

        List<byte[]> ask(Query query) {
            return exchange(request(query));
        }

        byte[] pong(byte[] ping) {
            return PingPong.REPAIR.pong(key, new UnsafeBuffer(ping), 0).byteArray();
        }

        Peer proven() {
            send(pong(ask(Query.shred(100, 0)).get(0)));
            return this;
        }

        Peer staked(long lamports) {
            stakes.put(key.pubkey(), lamports);
            return this;
        }
    }

    Counterparts(ServerSettings settings) {
        server = new RepairServer(
                settings,
                SERVER,
                TestKeys.CHEAP_VERIFIER,
                new RepairServer.Sources(
                        STORE.cache.newReader(),
                        blocks,
                        key -> stakes.getOrDefault(key, 0L),
                        () -> isStrict,
                        () -> EPOCH_MS + nowNs / 1_000_000),
                this::deliver,
                new SplittableRandom(1),
                metrics,
                0);
    }

    Peer peer(int number) {
        return new Peer(number, number);
    }

    /** Serves, and lets a millisecond pass. */
    void step() {
        boolean hasMore = true;
        while (hasMore) {
            hasMore = server.serve(nowNs);
        }
        nowNs += 1_000_000;
        bytesByMs.add(0L);
    }

    void run(int millis, Runnable eachMs) {
        for (int i = 0; i < millis; i++) {
            eachMs.run();
            step();
        }
    }

    long count(String name) {
        return metrics.value("sof_repair_serve_" + name + "_total");
    }

    long refused(Refusal reason) {
        return metrics.value("sof_repair_serve_refusals_total", "reason", Metrics.labelOf(reason));
    }

    private boolean deliver(InetSocketAddress to, DirectBuffer buffer, int offset, int length) {
        Peer peer = peers.get(to);
        if (peer.inbox.size() < 16) {
            byte[] copy = new byte[length];
            buffer.getBytes(offset, copy);
            peer.inbox.add(copy);
        }
        peer.receivedBytes += length;
        peer.replies += length == Reply.LENGTH ? 1 : 0;
        bytesByMs.set(bytesByMs.size() - 1, bytesByMs.get(bytesByMs.size() - 1) + length);
        return true;
    }
}
