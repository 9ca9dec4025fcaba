package dev.shredmesh.bench.gossip;

import static org.assertj.core.api.Assertions.assertThat;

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
import java.lang.management.ManagementFactory;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One node among many, with mainnet's vote traffic, on a simulated network. */
class CrowdSimulationTest {
    private static final long MIB = 1 << 20;
    private static final InetSocketAddress ADDRESS = SimulatedNetwork.address(20_000, 8000);

    private final SimulatedNetwork network = new SimulatedNetwork(1);
    private final Metrics metrics = new Metrics();

    @Test
    void everyValueOfTheCrowdIsWellFormedAndEveryPeerGetsListed() {
        GossipNode node = startNodeAmong(startCrowd(500));
        network.run(Duration.ofSeconds(12));
        assertThat(node.view().peers()).hasSize(500);
        assertThat(metrics.value("sof_gossip_drops_total", "reason", "malformed"))
                .isZero();
        assertThat(metrics.value("sof_gossip_values_total", "outcome", "bad_signature"))
                .isZero();
    }

    @Test
    @Tag("slow")
    void withTenThousandPeersMemoryStopsGrowingAndNoPeerIsLost() {
        Crowd crowd = startCrowd(10_000);
        long emptyBytes = heapBytes();
        GossipNode node = startNodeAmong(crowd);
        network.run(Duration.ofSeconds(100));
        long filledBytes = heapBytes() - emptyBytes;
        for (int second = 0; second < 100; second++) {
            network.run(Duration.ofSeconds(1));
            assertThat(node.view().peers().size()).isEqualTo(10_000);
        }
        long laterBytes = heapBytes() - emptyBytes;
        System.out.printf(
                "Gossip's heap: %d MiB after 100 s, %d MiB after 200 s%n", filledBytes / MIB, laterBytes / MIB);
        assertThat(laterBytes).isLessThan(48 * MIB).isLessThan(filledBytes + 3 * MIB);
        assertThat(node.view().valueBytes()).isLessThan(GossipSettings.DEFAULT.cargoBytes() + 2 * MIB);
    }

    private Crowd startCrowd(int peers) {
        Crowd crowd = new Crowd(
                IntStream.range(0, peers).mapToObj(TestKeys::cheapSigner).toList(),
                CrowdSimulationTest::address,
                (peer, buffer, length) -> network.sink(address(peer)).send(ADDRESS, buffer, 0, length),
                network.time());
        IntStream.range(0, peers)
                .forEach(peer -> network.attach(
                        address(peer),
                        (from, buffer, offset, length) -> crowd.onDatagram(peer, buffer, offset, length)));
        return crowd;
    }

    private GossipNode startNodeAmong(Crowd crowd) {
        GossipNode node = new GossipNode(
                GossipSettings.DEFAULT,
                new GossipNode.Environment(
                        TestKeys.cheapSigner(-1),
                        TestKeys.CHEAP_VERIFIER,
                        Stakes.NONE,
                        network,
                        network,
                        network.random(),
                        metrics),
                network.sink(ADDRESS),
                new NoAlarm());
        node.join(new Advert(
                (Inet4Address) ADDRESS.getAddress(),
                Crowd.SHRED_VERSION,
                Map.of(SocketKind.GOSSIP, ADDRESS.getPort())));
        network.attach(ADDRESS, node);
        network.every(Duration.ofMillis(10), () -> {
            node.doWork();
            crowd.advanceTo(network.time());
        });
        return node;
    }

    private static InetSocketAddress address(int peer) {
        return SimulatedNetwork.address(peer, 8000);
    }

    private static long heapBytes() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static final class NoAlarm implements GossipListener {
        @Override
        public void onDuplicateIdentity(InetSocketAddress gossip) {
            throw new AssertionError("nobody has our key");
        }

        @Override
        public void onTvuWithheld(Pubkey neighbour, InetSocketAddress tvu) {
            throw new AssertionError("nobody shares our address");
        }

        @Override
        public void onTvuRestored() {}
    }
}
