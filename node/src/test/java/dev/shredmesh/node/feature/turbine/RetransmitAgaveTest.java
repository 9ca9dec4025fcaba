package dev.shredmesh.node.feature.turbine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.settings.HostPort;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** With one validator, either we or the unstaked Agave node is each shred's root, and the other is its only child. */
@OnAgave(Shape.ONE_TOWER)
class RetransmitAgaveTest {
    private static final String SENDS = "sof_turbine_sends_total";
    private static final String RECEIVED = "sof_ingest_packets_seen_total";

    @Test
    void anUnstakedNeighbourKeepsUpOnWhatWeRetransmit(AgaveCluster cluster) {
        Validator neighbour = cluster.follower("", AgaveCluster.SHORT_EPOCH);
        Sidecar node = cluster.join(Map.of("SOF_REPAIR_ENABLED", "false"));
        // We hear the leader alone, which sends us just the shreds whose root we are.
        cluster.drop("ip saddr %s ip daddr %s udp dport %d"
                .formatted(neighbour.ip(), node.ip(), node.process().port(PortRole.TVU)));
        // The leader keeps its tree for five seconds, so we may know of the neighbour before its tree does.
        await("the leader's tree is ours")
                .atMost(AgaveCluster.PATIENCE)
                .until(() -> sharePassedOn(node, () -> node.awaitMore(1280, RECEIVED)) > 0.9);
        neighbour.awaitLevelWith(cluster.first());
        neighbour.awaitSlot(cluster.awaitSlots(2));

        // It gets no more repair, so a set of which Turbine brings it fewer than 32 shreds stops it for good.
        cluster.drop("ip saddr %s ip daddr %s udp dport != { %d, %d }"
                .formatted(
                        cluster.first().ip(),
                        neighbour.ip(),
                        neighbour.gossipPort(),
                        HostPort.parse(neighbour.tvu()).port()));
        // Unless the start was very slow, this spans the end of the first epoch, where the tree's random numbers
        // change.
        long end = Math.max(AgaveCluster.SHORT_EPOCH, cluster.first().slot("processed")) + 25;

        // A tree that differed from Agave's would pass on about half. The margin is for what is on its way.
        assertThat(sharePassedOn(node, () -> neighbour.awaitSlot(end))).isBetween(0.9, 1.1);
        assertThat(node.metric(SENDS, "failed")).isZero();
        assertThat(node.status().at("/turbine/leaf").asBoolean(true)).isFalse();
    }

    private static double sharePassedOn(Sidecar node, Runnable during) {
        Sidecar.Scrape before = node.scrape();
        during.run();
        Sidecar.Scrape after = node.scrape();
        return (double) (after.metric(SENDS, "sent") - before.metric(SENDS, "sent"))
                / (after.metric(RECEIVED) - before.metric(RECEIVED));
    }
}
