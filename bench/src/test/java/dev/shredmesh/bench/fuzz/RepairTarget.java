package dev.shredmesh.bench.fuzz;

import dev.shredmesh.repair.block.HeldBlocks;
import dev.shredmesh.repair.client.ClientSettings;
import dev.shredmesh.repair.client.NearSource;
import dev.shredmesh.repair.client.RepairClient;
import dev.shredmesh.repair.client.RepairPeer;
import dev.shredmesh.repair.client.Requester;
import dev.shredmesh.repair.client.WantedBlocks;
import dev.shredmesh.repair.server.RepairServer;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.Markers;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A client repairs one block by its slot and one by its id, while their datagrams are tampered with. */
final class RepairTarget implements FuzzTarget {
    private static final InetSocketAddress CLIENT = SimulatedNetwork.address(1, 8000);
    private static final InetSocketAddress SERVER = SimulatedNetwork.address(2, 8000);
    private static final Signer SERVER_KEY = TestKeys.cheapSigner(2);
    private static final List<byte[]> LATER = new Shredder(
                    SmallStore.LEADER, 1, SmallStore.SLOT + 4, SmallStore.SLOT, new byte[32])
            .shred(Markers.finalTick(), 0, true)
            .get(0)
            .data();

    /** Another version of the later block. */
    private static final SignedSet WANTED = new Shredder(
                    SmallStore.LEADER, 1, SmallStore.SLOT + 4, SmallStore.SLOT, new byte[32])
            .shred(Markers.finalTick(), 1, true)
            .get(0);

    private static final BlockTree TREE =
            new BlockTree(List.of(WANTED.root()), new BlockRef(SmallStore.SLOT, new BlockId(1, 2, 3, 4)));

    @Override
    public List<byte[]> seeds() {
        return Tampering.NONE;
    }

    @Override
    public boolean run(byte[] input) {
        SimulatedNetwork network = new SimulatedNetwork(1);
        Tampering tampering = new Tampering(input);
        startServer(network, tampering.of(network.sink(SERVER)));

        List<ShredListener> listeners = new ArrayList<>();
        SmallStore store = new SmallStore(admitted -> listeners.forEach(listener -> listener.onShred(admitted)));
        DatagramHandler admission = (from, buffer, offset, length) ->
                store.admission.offer(buffer, offset, length, new Arrival().set(Origin.REPAIR, network.nanoTime()));
        RepairClient client = new RepairClient(
                ClientSettings.DEFAULT,
                new Requester(
                        TestKeys.cheapSigner(1),
                        Tampering.ANY_SIGNATURE,
                        network,
                        tampering.of(network.sink(CLIENT)),
                        store.metrics,
                        0),
                slot -> SmallStore.LEADER.pubkey(),
                NearSource.NONE,
                admission,
                network.random().split(),
                store.metrics,
                0);
        WantedBlocks wanted = new WantedBlocks(new HeldBlocks(), store.cache.newReader(), admission, store.metrics);
        client.fetch(wanted);
        listeners.add(client.listener());
        client.peers(List.of(RepairPeer.fixed(SERVER_KEY.pubkey(), SERVER)));
        network.attach(
                CLIENT,
                (from, buffer, offset, length) -> client.onDatagram(from, buffer, offset, length, network.nanoTime()));
        network.every(Duration.ofMillis(20), () -> client.poll(network.nanoTime()));
        store.offer(SmallStore.SET.data().subList(2, 29), 0);
        store.offer(LATER, 0);
        store.offer(WANTED.data().subList(2, 32), 0);
        wanted.want(new BlockRef(SmallStore.SLOT + 4, TREE.id()));
        network.run(Duration.ofSeconds(2));
        return store.metrics.value("sof_shred_admitted_total", "origin", "repair") == 7;
    }

    private static void startServer(SimulatedNetwork network, DatagramSink sink) {
        SmallStore store = new SmallStore(admitted -> {});
        store.offer(SmallStore.SET.data(), 0);
        store.offer(WANTED.data(), 0);
        HeldBlocks blocks = new HeldBlocks();
        blocks.add(SmallStore.SLOT + 4, TREE);
        RepairServer.Sources sources =
                new RepairServer.Sources(store.cache.newReader(), blocks, Stakes.NONE, () -> false, network);
        RepairServer server = new RepairServer(
                ServerSettings.DEFAULT,
                SERVER_KEY,
                Tampering.ANY_SIGNATURE,
                sources,
                sink,
                network.random().split(),
                store.metrics,
                0);
        network.attach(SERVER, (from, buffer, offset, length) -> {
            server.onDatagram(Endpoint.of(from), buffer, offset, length, network.nanoTime());
            server.serve(network.nanoTime());
        });
    }
}
