package dev.shredmesh.gossip.mesh;

import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A few nodes, each with real admission, a cache and a mesh, on a simulated network whose links take a millisecond. */
final class TestMesh {
    final SimulatedNetwork network = new SimulatedNetwork(1);
    final SyntheticChain chain = new SyntheticChain(ChainShape.of(1, 1).withoutForks());
    private int hosts;

    /** The defaults, and what a test changes in them. */
    static final class Setup {
        boolean isStreaming = true;
        boolean isGating = true;
        boolean canVerify = true;
        int upstreams = 3;
        int fanout = 8;
        long sendsPerSec = 30_000;
        long sendsPerPeerPerSec = 200_000;
        long pullBytesPerSec = 12_000_000;
        Set<Pubkey> allowlist = Set.of();
        InetSocketAddress address;
        Signer signer;

        MeshSettings settings() {
            StreamLimits limits = new StreamLimits(fanout, sendsPerSec, sendsPerPeerPerSec, 64, Duration.ofSeconds(1));
            return new MeshSettings(
                    isStreaming,
                    isGating,
                    canVerify,
                    Duration.ofSeconds(2),
                    upstreams,
                    64,
                    2,
                    allowlist,
                    limits,
                    pullBytesPerSec);
        }
    }

    Node node() {
        return node(setup -> {});
    }

    Node node(Consumer<Setup> change) {
        Setup setup = new Setup();
        setup.address = SimulatedNetwork.address(++hosts, 12_000);
        setup.signer = TestKeys.identity(hosts);
        change.accept(setup);
        return new Node(setup);
    }

    void run(long millis) {
        network.run(Duration.ofMillis(millis));
    }

    /** Gives each of these nodes a set of 64 shreds from Turbine at this interval, and returns the shreds. */
    List<byte[]> lead(int sets, long intervalMs, Node... fed) {
        List<byte[]> all = new ArrayList<>();
        for (SyntheticBlock block : chain.next(sets)) {
            Stream.of(fed).forEach(node -> node.feed(block.shreds(), Origin.TURBINE, arrival -> {}));
            all.addAll(block.shreds());
            run(intervalMs);
        }
        return all;
    }

    void inject(InetSocketAddress from, Node to, byte[] datagram) {
        network.sink(from).send(to.address, new UnsafeBuffer(datagram), 0, datagram.length);
        run(5);
    }

    static boolean is(Kind kind, byte[] datagram) {
        return datagram[2] == kind.code;
    }

    final class Node implements AdmissionListener {
        final Pubkey key;
        final InetSocketAddress address;
        final Metrics metrics = new Metrics();
        final Mesh mesh;
        final List<byte[]> delivered = new ArrayList<>();
        final List<byte[]> sent = new ArrayList<>();
        /** Changes what this node sends; null loses it. */
        UnaryOperator<byte[]> tamper = datagram -> datagram;

        boolean sendsFail;
        boolean isUnderPressure;
        boolean isPaused;
        private final Admission admission;
        private final Setup setup;

        private Node(Setup setup) {
            this.setup = setup;
            key = setup.signer.pubkey();
            address = setup.address;
            ShredCache cache = new ShredCache(CacheSettings.small(10_000, 2048), metrics);
            admission = new Admission(cache, chain, key, Ed25519.fastest().newVerifier(), this, metrics, now());
            mesh = new Mesh(
                    setup.settings(),
                    new Credentials(
                            setup.signer,
                            Ed25519.fastest().newVerifier(),
                            KeyExchange.X25519,
                            network.random().split()),
                    new Mesh.Wiring(
                            this::send,
                            new DatagramOutput(
                                    (to, buffer, offset, length) -> !sendsFail && send(to, buffer, offset, length)),
                            cache.newReader(),
                            2048,
                            () -> isUnderPressure,
                            line -> {}),
                    metrics,
                    now());
            network.attach(address, this::onDatagram);
            network.every(Duration.ofMillis(5), this::poll);
        }

        /** Returns once the handshake has had its time. */
        Node subscribeTo(Node upstream) {
            mesh.pin(upstream.key, upstream.address, now());
            run(20);
            return this;
        }

        void reload(Consumer<Setup> change) {
            change.accept(setup);
            mesh.apply(setup.settings(), now());
            run(10);
        }

        void discover(Node other) {
            mesh.discover(other.key, other.address, now());
            network.every(Duration.ofSeconds(2), () -> mesh.discover(other.key, other.address, now()));
            run(300);
        }

        void feed(List<byte[]> shreds, Origin origin, Consumer<Arrival> how) {
            for (byte[] shred : shreds) {
                Arrival arrival = new Arrival().set(origin, now());
                how.accept(arrival);
                admission.offer(new UnsafeBuffer(shred), 0, shred.length, arrival);
            }
            flush();
        }

        List<byte[]> sent(Kind kind) {
            return sent.stream().filter(datagram -> is(kind, datagram)).toList();
        }

        List<Pubkey> upstreams() {
            return mesh.status().upstreams().stream()
                    .filter(row -> row.state() == Peer.State.ACTIVE)
                    .map(MeshStatus.UpstreamRow::key)
                    .toList();
        }

        List<Pubkey> subscribers() {
            return mesh.status().subscribers().stream()
                    .map(MeshStatus.SubscriberRow::key)
                    .toList();
        }

        /** As its first upstream last told it. */
        Flow flow() {
            return mesh.status().upstreams().get(0).flow();
        }

        long rejected(Rejection reason) {
            return metrics.value("sof_mesh_rejected_packets_total", "reason", Metrics.labelOf(reason));
        }

        long now() {
            return network.nanoTime();
        }

        @Override
        public void onShred(AdmittedShred admitted) {
            delivered.add(admitted.shred().toBytes());
            mesh.outflow().onShred(admitted, admission.lastCell());
        }

        @Override
        public void onDuplicate(ShredView shred, Arrival arrival, int first, long lagNs) {
            mesh.outflow().onDuplicate(shred, arrival, first);
        }

        @Override
        public void onDrop(ShredView shred, Arrival arrival, DropReason reason) {
            mesh.outflow().onDrop(arrival, reason);
        }

        @Override
        public void flush() {
            mesh.outflow().flush();
        }

        private void poll() {
            long waitNs = 0;
            while (waitNs == 0 && !isPaused) {
                waitNs = mesh.poll(now());
            }
        }

        private boolean send(InetSocketAddress to, DirectBuffer buffer, int offset, int length) {
            byte[] datagram = new byte[length];
            buffer.getBytes(offset, datagram);
            sent.add(datagram);
            byte[] changed = tamper.apply(datagram.clone());
            return changed == null || network.sink(address).send(to, new UnsafeBuffer(changed), 0, changed.length);
        }

        private void onDatagram(InetSocketAddress from, DirectBuffer buffer, int offset, int length) {
            Arrival arrival = new Arrival().set(Origin.MESH, now());
            arrival.source().set(from);
            Inflow.Verdict verdict = mesh.inflow().sort(buffer, offset, length, arrival);
            if (verdict == Inflow.Verdict.SHRED) {
                admission.offer(buffer, offset + Header.LENGTH, length - Header.LENGTH, arrival);
                flush();
            } else if (verdict == Inflow.Verdict.CONTROL) {
                mesh.onControl(from, buffer, offset, length, now());
                poll();
            }
        }
    }
}
