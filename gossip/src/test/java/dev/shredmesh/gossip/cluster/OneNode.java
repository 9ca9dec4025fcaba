package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;

/** One node, the first of its cluster, for puppets to talk to. */
abstract class OneNode {
    final SimulatedNetwork network = new SimulatedNetwork(1);
    SimulatedNode node;

    @BeforeEach
    void startNode() {
        start(GossipSettings.DEFAULT);
    }

    final void start(GossipSettings settings) {
        if (node != null) {
            node.kill();
        }
        node = new SimulatedNode(
                        network,
                        TestKeys.cheapSigner(0),
                        SimulatedNetwork.address(0, SimulatedNode.GOSSIP_PORT),
                        settings)
                .join();
        runMs(200);
    }

    final Puppet puppet(int host) {
        return new Puppet(network, host, node);
    }

    /** Puppets 1 to {@code count}, listed and staying alive. */
    final List<Puppet> members(int count) {
        List<Puppet> members = IntStream.rangeClosed(1, count)
                .mapToObj(host -> puppet(host).announce())
                .toList();
        runMs(1_000);
        members.forEach(member -> member.heard.clear());
        return members;
    }

    final void runMs(long ms) {
        network.run(Duration.ofMillis(ms));
    }
}
