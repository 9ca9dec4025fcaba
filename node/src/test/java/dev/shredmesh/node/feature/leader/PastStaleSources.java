package dev.shredmesh.node.feature.leader;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.platform.net.PortRole;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

abstract class PastStaleSources {
    /** The stale entrypoints are first nodes of clusters of their own, one of which knows no version. */
    @Test
    void twoNodesFindEachOtherThroughAgavePastStaleEntrypointsAndAStalledRpcUrl(AgaveCluster cluster) {
        Sidecar peer = cluster.launch(Map.of());
        String stale = firstNode(cluster, "1111");
        String blank = firstNode(cluster, "");
        try (FakeCluster stalled = cluster.inside(FakeCluster::new)) {
            stalled.genesis = cluster.rpc("getGenesisHash").asText();
            Sidecar finder = cluster.launch(Map.of(
                    "SOF_GOSSIP_ENTRYPOINT", blank + "," + cluster.first().gossip(),
                    "SOF_RPC_URL", stalled.url() + "," + cluster.first().rpcUrl()));
            finder.process().awaitStarted();
            for (Sidecar node : List.of(peer.awaitTurbine(), finder)) {
                await().pollInterval(AgaveCluster.POLL)
                        .atMost(AgaveCluster.PATIENCE)
                        .until(() -> node.metric("sof_gossip_mesh_peers") == 1);
            }

            Sidecar voter = cluster.join(Map.of(
                    "SOF_GOSSIP_ENTRYPOINT",
                    String.join(",", stale, cluster.first().gossip(), gossipOf(peer))));
            assertThat(voter.metric("sof_cluster_changes_total")).isZero();

            finder.awaitTurbine();
            assertThat(finder.status().at("/leaders/rpc_url_in_use").asText())
                    .isEqualTo(cluster.first().rpcUrl());
            assertThat(stalled.calls).contains("getLeaderSchedule");
        }
    }

    private static String firstNode(AgaveCluster cluster, String shredVersion) {
        return gossipOf(cluster.launch(Map.of(
                "SOF_GOSSIP_ENTRYPOINT", "",
                "SOF_RPC_URL", "",
                "SOF_BIND", "off",
                "SOF_GOSSIP_PORT", "0",
                "SOF_SHRED_VERSION", shredVersion)));
    }

    private static String gossipOf(Sidecar node) {
        return node.ip() + ":" + node.process().awaitStarted().port(PortRole.GOSSIP);
    }
}
