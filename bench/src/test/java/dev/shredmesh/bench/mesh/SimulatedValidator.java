package dev.shredmesh.bench.mesh;

import dev.shredmesh.repair.client.RepairPeer;
import dev.shredmesh.repair.server.RepairServer;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import java.net.InetSocketAddress;
import java.util.Set;

/** A repair server that holds every shred, and has the budget to answer everyone. */
final class SimulatedValidator {
    private static final int FIRST_HOST = 4000;
    private static final long UNLIMITED = 1_000_000_000;

    final RepairPeer peer;

    SimulatedValidator(SimulatedNetwork network, int number, ShredCache ledger) {
        Signer signer = TestKeys.cheapSigner(FIRST_HOST + number);
        InetSocketAddress address = SimulatedNetwork.address(FIRST_HOST + number, 8008);
        peer = new RepairPeer(signer.pubkey(), address, 1, 0, false);
        RepairServer server = new RepairServer(
                new ServerSettings(UNLIMITED, UNLIMITED, (int) UNLIMITED, Set.of()),
                signer,
                TestKeys.CHEAP_VERIFIER,
                new RepairServer.Sources(ledger.newReader(), key -> 0, () -> false, network),
                network.sink(address),
                network.random().split(),
                new Metrics(),
                network.nanoTime());
        network.attach(address, (from, buffer, offset, length) -> {
            server.onDatagram(Endpoint.of(from), buffer, offset, length, network.nanoTime());
            server.serve(network.nanoTime());
        });
    }
}
