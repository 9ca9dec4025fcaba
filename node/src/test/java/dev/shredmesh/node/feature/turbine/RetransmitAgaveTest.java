package dev.shredmesh.node.feature.turbine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** With one validator, either we or the unstaked Agave node is each shred's root, and the other is its only child. */
@OnAgave(Shape.ONE_TOWER)
class RetransmitAgaveTest {
    private static final String SHREDS = "sof_turbine_shreds_total";

    @Test
    void anUnstakedNeighbourKeepsUpOnWhatWeRetransmit(AgaveCluster cluster) {
        Validator neighbour = cluster.follower("");
        Sidecar node = cluster.join(Map.of());
        node.awaitMore(640, SHREDS, "passed_on");
        neighbour.awaitSlot(cluster.first().slot("processed"));

        // From here it gets no repair, so a set for which it has fewer than 32 shreds stops it for good.
        String tvuPort = neighbour.tvu().replaceFirst(".*:", "");
        String fromLeader = "ip saddr " + cluster.first().ip() + " ip daddr " + neighbour.ip();
        cluster.drop(fromLeader + " udp dport != { 8001, " + tvuPort + " }");
        long sent = node.metric("sof_turbine_sends_total", "sent");
        long childless = node.metric(SHREDS, "no_child");
        neighbour.awaitSlot(cluster.awaitSlots(20));

        long sentSince = node.metric("sof_turbine_sends_total", "sent") - sent;
        long childlessSince = node.metric(SHREDS, "no_child") - childless;
        assertThat((double) sentSince / (sentSince + childlessSince)).isBetween(0.4, 0.6);
        assertThat(node.metric("sof_turbine_sends_total", "failed")).isZero();
        assertThat(node.status().at("/turbine/leaf").asBoolean(true)).isFalse();
    }
}
