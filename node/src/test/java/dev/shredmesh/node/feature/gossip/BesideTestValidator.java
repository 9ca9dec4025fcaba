package dev.shredmesh.node.feature.gossip;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import dev.shredmesh.node.fixture.agave.Watcher;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What a new user tries first, for each kind of consensus. */
abstract class BesideTestValidator {
    /** Unsets what the fixture adds to the entrypoint and the RPC URL. Tower's depth is cut, which saves a minute. */
    private static final Map<String, String> ONLY_TWO_SETTINGS = Map.of(
            "SOF_BIND", "", "SOF_BIND_IP", "", "SOF_ALLOW_PRIVATE_ADDRESSES", "", "SOF_TX_FINALIZED_DEPTH_SLOTS", "12");

    @Test
    void anEntrypointAndAnRpcUrlAreEnoughAndAResetIsFollowed(AgaveCluster cluster) {
        Watcher watcher = cluster.watch(ONLY_TWO_SETTINGS);
        Sidecar node = watcher.node().awaitTurbine();
        assertThat(node.status().at("/gossip/public_ip").asText())
                .isEqualTo(cluster.first().ip());
        watcher.awaitFinalized(cluster.transfer());

        cluster.reset();
        watcher.forget();
        node.awaitTurbine();
        watcher.awaitFinalized(cluster.transfer());
        watcher.assertFinalizedNoWrongSlot();
        assertThat(node.status().at("/relay/shred_version").asInt())
                .isEqualTo(cluster.rpc("getClusterNodes").at("/0/shredVersion").asInt());
        assertThat(node.metric("sof_cluster_changes_total")).isOne();
        assertThat(node.metric("sof_fork_contradictions_total")).isZero();
        assertThat(node.status().get("warnings").toString()).doesNotContain("Gossip", "TVU", "RPC");
    }

    @Test
    void anAgaveNodeKeepsUpOnOurForwardingAlone(AgaveCluster cluster) {
        Validator follower = cluster.follower("");
        Sidecar node = cluster.join(Map.of("SOF_FORWARD_TO", follower.tvu()));
        follower.awaitLevelWith(cluster.first());
        follower.awaitSlot(cluster.awaitSlots(2));

        // Leaves it gossip, and what comes from the kernel's own ports: no Turbine and no repair, Agave's or ours.
        cluster.drop("ip daddr " + follower.ip() + " udp sport 8000-12100 udp dport != " + follower.gossipPort());
        follower.awaitSlot(cluster.awaitSlots(24));

        node.process().kill();
        long last = cluster.awaitSlots(2);
        cluster.awaitSlots(6);
        assertThat(follower.slot("processed")).as("without us").isLessThanOrEqualTo(last);
    }
}
