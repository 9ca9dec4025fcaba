package dev.shredmesh.bench.repair;

import dev.shredmesh.bench.rig.Load;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.agrona.CloseHelper;
import org.agrona.collections.LongArrayList;
import org.agrona.concurrent.UnsafeBuffer;

/** Repair clients on loopback that ask a node, at a fixed rate, for shreds that it was sent a moment ago. */
final class Flood implements AutoCloseable {
    private static final int SOCKETS = 32;
    private static final int KEYS_PER_SOCKET = 16;
    private static final int KEYS = SOCKETS * KEYS_PER_SOCKET;
    private static final int REQUEST_LENGTH = RequestKind.WINDOW_INDEX.length();
    private static final int SIGNATURE_BYTE = 40;
    private static final int BURST = 8;
    private static final long SECOND_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long PATIENCE_NS = 30 * SECOND_NS;

    private final List<Identity> keys =
            Stream.generate(Identity::generate).limit(KEYS).toList();
    private final List<UdpSocket> sockets = new ArrayList<>();
    private final List<SendBatch> outboxes = new ArrayList<>();
    private final List<ReceiveBatch> inboxes = new ArrayList<>();
    private final List<UnsafeBuffer> requestsBySecond = new ArrayList<>();
    private final LongArrayList repliesNs = new LongArrayList(1 << 18, -1);
    private final Endpoint target = new Endpoint();
    private final Kind kind;
    private final int requestsPerSecond;
    private final int shredsPerSecond;
    private long dueNs = System.nanoTime();
    private long sent;
    private long countedFrom;

    /** Who asks. */
    enum Kind {
        VALID,
        /** Peers that have ponged, with a signature that fails only after the whole check. */
        FORGED,
        /** The same, from keys that have not. */
        STRANGERS
    }

    Flood(Kind kind, int requestsPerSecond, int shredsPerSecond) throws IOException {
        this.kind = kind;
        this.requestsPerSecond = requestsPerSecond;
        this.shredsPerSecond = shredsPerSecond;
        for (int i = 0; i < SOCKETS; i++) {
            UdpSocket socket = Rig.bindLoopback();
            sockets.add(socket);
            outboxes.add(socket.newSendBatch(Rig.IGNORE_RESULTS));
            inboxes.add(socket.newReceiveBatch(64));
        }
    }

    /** For {@code SOF_ALLOWLIST}, which stands in for stake. */
    String keys() {
        return keys.stream().map(Identity::toString).collect(Collectors.joining(","));
    }

    /** Signs every request ahead, and answers the server's pings. */
    void prepare(Load load, Pubkey server, InetSocketAddress address, LongSupplier provenPeers) throws IOException {
        target.set(address);
        for (int second = 0; second * shredsPerSecond < load.size(); second++) {
            UnsafeBuffer requests = new UnsafeBuffer(ByteBuffer.allocateDirect(KEYS * REQUEST_LENGTH));
            for (int key = 0; key < KEYS; key++) {
                ShredView shred = load.shred(Math.max(0, second - 1) * shredsPerSecond + key);
                byte[] request = request(key, Query.shred(shred.slot(), shred.index()), server);
                request[SIGNATURE_BYTE] ^= (byte) (kind == Kind.VALID ? 0 : 1);
                requests.putBytes(key * REQUEST_LENGTH, request);
            }
            requestsBySecond.add(requests);
        }
        for (long startNs = System.nanoTime(); kind != Kind.STRANGERS && provenPeers.getAsLong() < KEYS; ) {
            if (System.nanoTime() - startNs > PATIENCE_NS) {
                throw new IOException("the server did not ping every client");
            }
            for (int key = 0; key < KEYS; key++) {
                introduce(key, server, address);
            }
        }
    }

    /** Sends a burst if one is due, and reads the socket that it left from. */
    void poll(int shredPosition) {
        long nowNs = System.nanoTime();
        if (requestsPerSecond == 0 || nowNs - dueNs < 0) {
            return;
        }
        dueNs = Math.max(dueNs, nowNs - SECOND_NS / 100) + BURST * SECOND_NS / requestsPerSecond;
        int firstKey = (int) (sent % KEYS);
        SendBatch outbox = outboxes.get(firstKey / KEYS_PER_SOCKET);
        outbox.to(target, 0);
        for (int key = firstKey; key < firstKey + BURST; key++) {
            outbox.add(requestsBySecond.get(shredPosition / shredsPerSecond), key * REQUEST_LENGTH, REQUEST_LENGTH);
        }
        outbox.flush();
        sent += BURST;
        read(inboxes.get(firstKey / KEYS_PER_SOCKET));
    }

    void startCounting() {
        countedFrom = sent;
    }

    long counted() {
        return sent - countedFrom;
    }

    /** Of the replies that arrived in this stretch. */
    long bytesBetween(long fromNs, long toNs) {
        inboxes.forEach(this::read);
        return Arrays.stream(repliesNs.toLongArray())
                        .filter(ns -> ns >= fromNs && ns < toNs)
                        .count()
                * Reply.LENGTH;
    }

    /** Of the fullest second of the whole run, wherever it starts, by the kernel's timestamps. */
    long mostBytesInASecond() {
        long[] times = Arrays.stream(repliesNs.toLongArray()).sorted().toArray();
        long most = 0;
        for (int first = 0, last = 0; last < times.length; last++) {
            while (times[last] - times[first] >= SECOND_NS) {
                first++;
            }
            most = Math.max(most, last - first + 1L);
        }
        return most * Reply.LENGTH;
    }

    @Override
    public void close() {
        CloseHelper.closeAll(sockets);
    }

    private void introduce(int key, Pubkey server, InetSocketAddress address) {
        DatagramSink sink = sockets.get(key / KEYS_PER_SOCKET).newSink();
        sink.send(address, new UnsafeBuffer(request(key, Query.shred(0, 0), server)), 0, REQUEST_LENGTH);
        int pings = 0;
        for (int tries = 0; tries < 200 && pings == 0; tries++) {
            LockSupport.parkNanos(500_000);
            pings = inboxes.get(key / KEYS_PER_SOCKET)
                    .receive((from, ping, offset, length) ->
                            sink.send(address, PingPong.REPAIR.pong(keys.get(key), ping, offset), 0, PingPong.LENGTH));
        }
    }

    private byte[] request(int key, Query query, Pubkey server) {
        return Request.encode(query, keys.get(key), server, System.currentTimeMillis(), key);
    }

    private void read(ReceiveBatch inbox) {
        for (int count = inbox.receive(); count > 0; count = inbox.receive()) {
            for (int i = 0; i < count; i++) {
                if (inbox.length(i) == Reply.LENGTH) {
                    repliesNs.addLong(inbox.arrivalNs(i));
                }
            }
        }
    }
}
