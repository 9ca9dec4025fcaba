package dev.shredmesh.node.feature.turbine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import dev.shredmesh.node.platform.net.PortRole;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** With one validator, either we or the unstaked Agave node is each shred's root, and the other is its only child. */
@OnAgave(Shape.ONE_TOWER)
class RetransmitAgaveTest {
    private static final String SHREDS = "sof_turbine_shreds_total";
    private static final String SENDS = "sof_turbine_sends_total";
    private static final String RECEIVED = "sof_ingest_packets_seen_total";

    @Test
    void anUnstakedNeighbourKeepsUpOnWhatWeRetransmit(AgaveCluster cluster) {
        Validator neighbour = cluster.follower("");
        Sidecar node = cluster.join(Map.of("SOF_REPAIR_ENABLED", "false"));
        node.awaitMore(640, SHREDS, "passed_on");
        neighbour.awaitLevelWith(cluster.first());
        neighbour.awaitSlot(cluster.first().slot("processed"));

        // It gets no more repair, so a set of which Turbine brings it fewer than 32 shreds stops it for good.
        String tvuPort = neighbour.tvu().replaceFirst(".*:", "");
        cluster.drop("ip saddr %s ip daddr %s udp dport != { 8001, %s }"
                .formatted(cluster.first().ip(), neighbour.ip(), tvuPort));
        // We hear the leader alone, which sends us just the shreds whose root we are.
        cluster.drop("ip saddr %s ip daddr %s udp dport %d"
                .formatted(neighbour.ip(), node.ip(), node.process().port(PortRole.TVU)));
        long received = node.metric(RECEIVED);
        long sent = node.metric(SENDS, "sent");
        // This spans the end of the first epoch, where the tree's random numbers change.
        long end = Math.max(AgaveCluster.SLOTS_PER_EPOCH, cluster.first().slot("processed")) + 25;
        neighbour.awaitSlot(end);

        // A tree that differed from Agave's would pass on about half. The margin is for what arrives between two
        // readings.
        assertThat((double) (node.metric(SENDS, "sent") - sent) / (node.metric(RECEIVED) - received))
                .isBetween(0.9, 1.1);
        assertThat(node.metric(SENDS, "failed")).isZero();
        assertThat(node.status().at("/turbine/leaf").asBoolean(true)).isFalse();
    }
}
