package dev.shredmesh.bench.fuzz;

import dev.shredmesh.gossip.mesh.Credentials;
import dev.shredmesh.gossip.mesh.Inflow;
import dev.shredmesh.gossip.mesh.KeyExchange;
import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.gossip.mesh.StreamOutput;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** One mesh node joins another, takes its stream, pulls and leaves, while their datagrams are tampered with. */
final class MeshTarget implements FuzzTarget {
    @Override
    public List<byte[]> seeds() {
        return Tampering.NONE;
    }

    @Override
    public boolean run(byte[] input) {
        SimulatedNetwork network = new SimulatedNetwork(1);
        Tampering tampering = new Tampering(input);
        Peer upstream = new Peer(1, network, tampering);
        Peer subscriber = new Peer(2, network, tampering);
        upstream.store.offer(SmallStore.SET.data().subList(0, 4), 0);
        upstream.mesh
                .traversal()
                .advertise(List.of(new RelayAdvert(upstream.key.pubkey(), upstream.address, 4, true, 60)));
        subscriber.mesh.pin(upstream.key.pubkey(), upstream.address, 0);
        subscriber.mesh.observe(upstream.address, new CompletableFuture<>(), 0);
        network.run(Duration.ofSeconds(1));
        subscriber.mesh.pullIndices(SmallStore.SLOT, new int[] {0, 1}, () -> {}, network.nanoTime());
        subscriber.mesh.pullRange(SmallStore.SLOT, 2, () -> {}, network.nanoTime());
        network.run(Duration.ofSeconds(1));
        upstream.store.offer(SmallStore.SET.data().subList(4, 6), network.nanoTime());
        upstream.mesh.outflow().flush();
        network.run(Duration.ofSeconds(3));
        for (Peer peer : List.of(upstream, subscriber)) {
            peer.mesh.status();
            peer.mesh.close(network.nanoTime());
        }
        network.run(Duration.ofMillis(10));
        return subscriber.store.metrics.value("sof_shred_admitted_total") == 6;
    }

    private static final class Peer implements AdmissionListener, StreamOutput {
        final Signer key;
        final InetSocketAddress address;
        final SmallStore store = new SmallStore(this);
        final Mesh mesh;
        private final SimulatedNetwork network;
        private final DatagramSink sink;
        private Results results;
        private InetSocketAddress destination;
        private int seat;

        Peer(int host, SimulatedNetwork network, Tampering tampering) {
            this.network = network;
            key = TestKeys.cheapSigner(host);
            address = SimulatedNetwork.address(host, 8000);
            sink = tampering.of(network.sink(address));
            mesh = new Mesh(
                    MeshSettings.DEFAULTS,
                    new Credentials(
                            key,
                            Tampering.ANY_SIGNATURE,
                            (secret, point) -> new byte[KeyExchange.LENGTH],
                            network.random().split()),
                    new Mesh.Wiring(
                            sink, this, store.cache.newReader(), CacheSettings.MIN_SHREDS, () -> false, line -> {}),
                    store.metrics,
                    0);
            network.attach(address, this::onDatagram);
            network.every(Duration.ofMillis(100), () -> mesh.poll(network.nanoTime()));
        }

        private void onDatagram(InetSocketAddress from, DirectBuffer buffer, int offset, int length) {
            Arrival arrival = new Arrival().set(Origin.MESH, network.nanoTime());
            switch (mesh.inflow().sort(buffer, offset, length, arrival)) {
                case SHRED ->
                    store.admission.offer(buffer, offset + Inflow.SHRED_OFFSET, length - Inflow.SHRED_OFFSET, arrival);
                case CONTROL -> mesh.onControl(from, buffer, offset, length, network.nanoTime());
                case DROP -> {}
            }
            mesh.poll(network.nanoTime());
        }

        @Override
        public void onShred(AdmittedShred admitted) {
            mesh.outflow().onShred(admitted, store.admission.lastCell());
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
        public void reportTo(Results results) {
            this.results = results;
        }

        @Override
        public void to(Endpoint destination, int seat) {
            this.destination = destination.toSocketAddress();
            this.seat = seat;
        }

        @Override
        public void add(
                DirectBuffer header, int headerOffset, int headerLength, DirectBuffer shred, int offset, int length) {
            UnsafeBuffer datagram = new UnsafeBuffer(new byte[headerLength + length]);
            datagram.putBytes(0, header, headerOffset, headerLength);
            datagram.putBytes(headerLength, shred, offset, length);
            sink.send(destination, datagram, 0, datagram.capacity());
            results.onSent(seat, 1);
        }

        @Override
        public void flush() {}
    }
}
