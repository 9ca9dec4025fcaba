package dev.shredmesh.bench.mesh;

import dev.shredmesh.gossip.mesh.Credentials;
import dev.shredmesh.gossip.mesh.DatagramOutput;
import dev.shredmesh.gossip.mesh.Inflow;
import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.repair.client.ClientSettings;
import dev.shredmesh.repair.client.NearSource;
import dev.shredmesh.repair.client.RepairClient;
import dev.shredmesh.repair.client.Requester;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.ShredView;
import java.net.InetSocketAddress;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A node's admission, cache, mesh and repair client, on a simulated network. Only its cryptography is a stand-in. */
final class SimulatedObserver implements AdmissionListener, NearSource {
    private static final int MESH_PORT = 12_000;
    private static final int REPAIR_PORT = 12_001;

    final Pubkey key;
    final InetSocketAddress address;
    final Metrics metrics = new Metrics();
    final Mesh mesh;
    final RepairClient repair;

    private final SimulatedNetwork network;
    private final Admission admission;
    private final ShredListener output;
    private final InetSocketAddress repairAddress;
    private final Arrival arrival = new Arrival();
    private long meshDueNs = Long.MAX_VALUE;
    private boolean isRunning = true;

    SimulatedObserver(
            SimulatedNetwork network,
            int host,
            MeshSettings settings,
            LeaderSchedule leaders,
            int cacheShreds,
            ShredListener output) {
        this.network = network;
        this.output = output;
        Signer signer = TestKeys.cheapSigner(host);
        long nowNs = network.nanoTime();
        key = signer.pubkey();
        address = SimulatedNetwork.address(host, MESH_PORT);
        repairAddress = SimulatedNetwork.address(host, REPAIR_PORT);
        ShredCache cache = new ShredCache(CacheSettings.small(10_000, cacheShreds), metrics);
        admission = new Admission(cache, leaders, key, Ed25519.fastest().newVerifier(), this, metrics, nowNs);
        DatagramSink sink = network.sink(address);
        mesh = new Mesh(
                settings,
                new Credentials(
                        signer,
                        TestKeys.CHEAP_VERIFIER,
                        SimulatedObserver::xor,
                        network.random().split()),
                new Mesh.Wiring(
                        sink, new DatagramOutput(sink), cache.newReader(), cacheShreds, () -> false, line -> {}),
                metrics,
                nowNs);
        repair = new RepairClient(
                ClientSettings.DEFAULT,
                new Requester(signer, TestKeys.CHEAP_VERIFIER, network, network.sink(repairAddress), metrics, nowNs),
                leaders,
                this,
                (from, buffer, offset, length) -> admit(Origin.REPAIR, buffer, offset, length),
                network.random().split(),
                metrics,
                nowNs);
        network.attach(address, this::onMeshDatagram);
        network.attach(
                repairAddress,
                (from, buffer, offset, length) -> repair.onDatagram(from, buffer, offset, length, network.nanoTime()));
        pollMesh();
        pollRepair();
    }

    void onTurbine(byte[] shred) {
        if (isRunning) {
            admit(Origin.TURBINE, new UnsafeBuffer(shred), 0, shred.length);
        }
    }

    void discover(SimulatedObserver other) {
        mesh.discover(other.key, other.address, network.nanoTime());
    }

    void pin(SimulatedObserver other) {
        mesh.pin(other.key, other.address, network.nanoTime());
        pollMesh();
    }

    /** Without a word to its peers. */
    void crash() {
        isRunning = false;
        network.detach(address);
        network.detach(repairAddress);
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        output.onShred(admitted);
        repair.listener().onShred(admitted);
        mesh.outflow().onShred(admitted, admission.lastCell());
    }

    @Override
    public void onDuplicate(ShredView shred, Arrival from, int first, long lagNs) {
        mesh.outflow().onDuplicate(shred, from, first);
    }

    @Override
    public void onDrop(ShredView shred, Arrival from, DropReason reason) {
        mesh.outflow().onDrop(from, reason);
    }

    @Override
    public void flush() {
        mesh.outflow().flush();
    }

    @Override
    public boolean pullIndices(long slot, int[] indices, Runnable onMiss) {
        return pull(() -> mesh.pullIndices(slot, indices, onMiss, network.nanoTime()));
    }

    @Override
    public boolean pullTail(long slot, int fromIndex, Runnable onMiss) {
        return pull(() -> mesh.pullRange(slot, fromIndex, onMiss, network.nanoTime()));
    }

    private boolean pull(Runnable call) {
        if (!mesh.canPull()) {
            return false;
        }
        call.run();
        pollMesh();
        return true;
    }

    private void admit(Origin origin, DirectBuffer buffer, int offset, int length) {
        admission.offer(buffer, offset, length, arrival.set(origin, network.nanoTime()));
        flush();
    }

    private void onMeshDatagram(InetSocketAddress from, DirectBuffer buffer, int offset, int length) {
        arrival.set(Origin.MESH, network.nanoTime()).source().set(from);
        Inflow.Verdict verdict = mesh.inflow().sort(buffer, offset, length, arrival);
        if (verdict == Inflow.Verdict.SHRED) {
            admission.offer(buffer, offset + Inflow.SHRED_OFFSET, length - Inflow.SHRED_OFFSET, arrival);
            flush();
        } else if (verdict == Inflow.Verdict.CONTROL) {
            mesh.onControl(from, buffer, offset, length, network.nanoTime());
            pollMesh();
        }
    }

    private void pollMesh() {
        long waitNs = mesh.poll(network.nanoTime());
        long dueNs = network.nanoTime() + waitNs;
        if (dueNs < meshDueNs) {
            meshDueNs = dueNs;
            network.after(waitNs, () -> {
                if (isRunning && meshDueNs == dueNs) {
                    meshDueNs = Long.MAX_VALUE;
                    pollMesh();
                }
            });
        }
    }

    private void pollRepair() {
        if (isRunning) {
            admission.onIdle(network.nanoTime());
            network.after(repair.poll(network.nanoTime()), this::pollRepair);
        }
    }

    /** Two ends agree on it as on X25519, and it is no secret. */
    private static byte[] xor(byte[] secret, byte[] point) {
        byte[] product = secret.clone();
        for (int i = 0; i < product.length; i++) {
            product[i] ^= point[i];
        }
        return product;
    }
}
