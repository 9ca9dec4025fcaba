package dev.shredmesh.node.feature.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import java.util.Map;
import org.junit.jupiter.api.Test;

@OnAgave(Shape.ONE_TOWER)
class AgaveRepairsFromUsTest {
    /** It first catches up from the cluster, since our cache does not reach back to the genesis. */
    @Test
    void theValidatorBesideUsCatchesUpFromUsAloneWhateverTheLimitsForOthers(AgaveCluster cluster) {
        Validator follower = cluster.follower("");
        Sidecar node = cluster.join(Map.of(
                "SOF_VALIDATOR_IDENTITY", follower.identity().toString(),
                "SOF_REPAIR_SERVE_MAX_REQUESTS_PER_PEER_PER_SEC", "1",
                "SOF_REPAIR_SERVE_UNSTAKED_MAX_BYTES_PER_SEC", "0",
                "SOF_RELAY_CACHE_WINDOW_MS", "300000",
                "SOF_RELAY_CACHE_MAX_SHREDS", "131072"));
        follower.awaitSlot(cluster.awaitSlots(8));

        follower.kill();
        cluster.awaitSlots(8);
        follower.restartWith("--repair-validator " + node.process().pubkey());
        follower.awaitSlot(0).awaitSlot(cluster.first().slot("processed"));

        assertThat(node.metric("sof_repair_serve_responses_sent_total")).isGreaterThan(256);
        assertThat(node.metric("sof_repair_serve_refusals_total", "peer_rate")).isZero();
        assertThat(node.metric("sof_repair_serve_refusals_total", "unstaked_budget"))
                .isZero();
    }
}
