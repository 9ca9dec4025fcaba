package dev.shredmesh.bench.fuzz;

import dev.shredmesh.gossip.cluster.Advert;
import dev.shredmesh.gossip.cluster.GossipListener;
import dev.shredmesh.gossip.cluster.GossipNode;
import dev.shredmesh.gossip.cluster.GossipSettings;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.metric.Metrics;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Two gossip nodes meet, while their datagrams are tampered with. */
final class ClusterTarget implements FuzzTarget {
    private static final GossipListener DEAF = new GossipListener() {
        @Override
        public void onDuplicateIdentity(InetSocketAddress gossip) {}

        @Override
        public void onTvuWithheld(Pubkey neighbour, InetSocketAddress tvu) {}

        @Override
        public void onTvuRestored() {}
    };

    @Override
    public List<byte[]> seeds() {
        return Tampering.NONE;
    }

    @Override
    public boolean run(byte[] input) {
        SimulatedNetwork network = new SimulatedNetwork(1);
        Tampering tampering = new Tampering(input);
        List<GossipNode> nodes = new ArrayList<>();
        for (int host = 1; host <= 2; host++) {
            InetSocketAddress address = SimulatedNetwork.address(host, 8000);
            GossipNode.Environment environment = new GossipNode.Environment(
                    TestKeys.cheapSigner(host),
                    Tampering.ANY_SIGNATURE,
                    Stakes.NONE,
                    network,
                    network,
                    network.random().split(),
                    new Metrics());
            GossipNode node = new GossipNode(
                    new GossipSettings(false, 16, 500, 1 << 16),
                    environment,
                    tampering.of(network.sink(address)),
                    DEAF);
            node.entrypoints(host == 1 ? List.of() : List.of(SimulatedNetwork.address(1, 8000)));
            node.join(new Advert(
                    (Inet4Address) address.getAddress(), 1, Map.of(SocketKind.GOSSIP, 8000, SocketKind.TVU, 8001)));
            network.attach(address, node);
            network.every(Duration.ofMillis(GossipNode.TICK_MS), node::doWork);
            nodes.add(node);
        }
        network.run(Duration.ofSeconds(3));
        return !nodes.get(1).view().peers().isEmpty();
    }
}
