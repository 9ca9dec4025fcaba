package dev.shredmesh.node.feature.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.cluster.ClusterPeer;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.repair.client.RepairPeer;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class PeerDirectoryTest {
    @Test
    void listsFixedPeersAndThoseThatServeOnTheAddressThatPonged() {
        InetSocketAddress named = SimulatedNetwork.address(9, 1);
        PeerAddress fixed = new PeerAddress(key(9), HostPort.parse("named:1"));
        List<ClusterPeer> gossiped = List.of(
                peer(1, SimulatedNetwork.address(1, 8008)), peer(2, SimulatedNetwork.address(7, 8008)), peer(3, null));
        PeerDirectory directory = new PeerDirectory(() -> Map.of(fixed, named), () -> gossiped, key -> 42, 0);
        List<List<RepairPeer>> updates = new ArrayList<>();

        directory.ifChanged(0, updates::add);
        directory.ifChanged(TimeUnit.SECONDS.toNanos(2), updates::add);

        assertThat(updates)
                .containsExactly(List.of(
                        RepairPeer.fixed(key(9), named),
                        new RepairPeer(key(1), SimulatedNetwork.address(1, 8008), 42, 5, false)));
    }

    private static ClusterPeer peer(int host, InetSocketAddress serveRepair) {
        return new ClusterPeer(key(host), SimulatedNetwork.address(host, 8001), serveRepair, null, 5);
    }

    private static Pubkey key(int host) {
        return TestKeys.cheapSigner(host).pubkey();
    }
}
