package dev.shredmesh.node.feature.finality;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import java.util.Map;
import org.junit.jupiter.api.Test;

@OnAgave(Shape.ONE_TOWER)
class AgaveSoleLeaderTest {
    @Test
    void underTowerTheOnlyLeadersBlocksAreFinalizedByDepthAndNoTableIsMissed(AgaveCluster cluster) {
        Sidecar node = cluster.join(Map.of("SOF_TX_CONFIRMED_DEPTH_SLOTS", "2", "SOF_TX_FINALIZED_DEPTH_SLOTS", "4"))
                .awaitMore(2, "sof_fork_transitions_total", "finalized");

        assertThat(node.status().at("/forks/finalized_by").asText()).isEqualTo("depth");
        assertThat(node.status().get("warnings").toString()).doesNotContain("ertificate");
    }
}
