package dev.shredmesh.bench.mesh;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.gossip.mesh.Credentials;
import dev.shredmesh.gossip.mesh.DatagramOutput;
import dev.shredmesh.gossip.mesh.Inflow;
import dev.shredmesh.gossip.mesh.KeyExchange;
import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.shred.Arrival;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sockets that count the shreds sent to them. Each can also be a real mesh subscriber. One thread serves them all. */
final class Audience implements AutoCloseable {
    private static final int BATCH = 64;

    private final List<Listener> listeners = new ArrayList<>();
    private final Arrival arrival = new Arrival();
    private long shreds;

    private static final class Listener {
        final UdpSocket socket;
        final ReceiveBatch inbox;

        @Nullable
        Mesh mesh;

        long dueNs = System.nanoTime();

        Listener(UdpSocket socket) {
            this.socket = socket;
            this.inbox = socket.newReceiveBatch(BATCH);
        }
    }

    Audience(int size) throws IOException {
        for (int i = 0; i < size; i++) {
            listeners.add(new Listener(Rig.bindLoopback()));
        }
    }

    List<InetSocketAddress> addresses() {
        return listeners.stream()
                .map(listener -> listener.socket.localAddress())
                .toList();
    }

    long shreds() {
        return shreds;
    }

    /** Returns once each has a session. */
    void subscribe(Pubkey upstream, InetSocketAddress address) throws IOException {
        ShredCache empty = new ShredCache(CacheSettings.small(1, CacheSettings.MIN_SHREDS), new Metrics());
        for (Listener listener : listeners) {
            DatagramSink sink = listener.socket.newSink();
            Mesh mesh = new Mesh(
                    MeshSettings.DEFAULTS,
                    new Credentials(
                            Identity.generate(),
                            Ed25519.fastest().newVerifier(),
                            KeyExchange.X25519,
                            new SecureRandom()),
                    new Mesh.Wiring(sink, new DatagramOutput(sink), empty.newReader(), 0, () -> false, line -> {}),
                    new Metrics(),
                    System.nanoTime());
            mesh.pin(upstream, address, System.nanoTime());
            listener.mesh = mesh;
            for (long startNs = System.nanoTime(); !mesh.canPull(); serve()) {
                if (System.nanoTime() - startNs > TimeUnit.SECONDS.toNanos(20)) {
                    throw new IOException("no session: " + mesh.warnings());
                }
            }
        }
    }

    /** Reads what is waiting, and renews the leases that are due. */
    void serve() {
        for (Listener listener : listeners) {
            int count;
            do {
                count = listener.inbox.receive();
                for (int i = 0; i < count; i++) {
                    take(listener, i);
                }
            } while (count == BATCH);
            long nowNs = System.nanoTime();
            if (listener.mesh != null && nowNs - listener.dueNs >= 0) {
                listener.dueNs = nowNs + listener.mesh.poll(nowNs);
            }
        }
    }

    @Override
    public void close() {
        listeners.forEach(listener -> listener.socket.close());
    }

    private void take(Listener listener, int i) {
        ReceiveBatch inbox = listener.inbox;
        Mesh mesh = listener.mesh;
        Inflow.Verdict verdict = mesh == null
                ? Inflow.Verdict.SHRED
                : mesh.inflow().sort(inbox.buffer(), inbox.offset(i), inbox.length(i), arrival);
        if (verdict == Inflow.Verdict.SHRED) {
            shreds++;
        } else if (mesh != null && verdict == Inflow.Verdict.CONTROL) {
            inbox.source(i, arrival.source());
            listener.dueNs = System.nanoTime();
            mesh.onControl(
                    arrival.source().toSocketAddress(),
                    inbox.buffer(),
                    inbox.offset(i),
                    inbox.length(i),
                    listener.dueNs);
        }
    }
}
