package dev.shredmesh.node.feature.gossip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.fixture.agave.Validator;
import dev.shredmesh.node.fixture.agave.Watcher;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** One run through all that can go wrong in a healthy cluster, since each node takes long to be listed. */
abstract class AmongFourValidators {
    @Test
    void everyBlockComesWholeAndFinalThroughLossABlackoutAndAnEpochBoundary(AgaveCluster cluster) {
        Validator minimal = cluster.validators().get(1);
        assertThatThrownBy(() -> minimal.rpc("getEpochSchedule")).hasMessageContaining("Method not found");
        Watcher watcher = cluster.watch(Map.of("SOF_TX_FINALIZED_DEPTH_SLOTS", "32", "SOF_RPC_URL", minimal.rpcUrl()));
        Sidecar node = watcher.node().awaitTurbine();
        long first = cluster.awaitSlots(2);

        cluster.lose(node, 70);
        transfersFor(cluster, 12);
        cluster.heal();
        cluster.awaitSlots(2);
        cluster.lose(node, 100);
        transfersFor(cluster, 12);
        cluster.heal();
        long boundary = (first / AgaveCluster.SLOTS_PER_EPOCH + 1) * AgaveCluster.SLOTS_PER_EPOCH;
        long last = Math.max(boundary + 4, cluster.awaitSlots(4));

        List<Long> blocks = watcher.assertHasEveryBlock(first, last);
        assertThat(blocks).anyMatch(slot -> slot < boundary).anyMatch(slot -> slot >= boundary);
        watcher.assertFinalizedNoWrongSlot();
        assertThat(node.metric("sof_shred_admitted_total", "repair")).isPositive();
    }

    private static void transfersFor(AgaveCluster cluster, int slots) {
        long end = cluster.first().slot("processed") + slots;
        await().pollInterval(AgaveCluster.POLL).atMost(AgaveCluster.PATIENCE).until(() -> {
            cluster.transfer();
            return cluster.first().slot("processed") >= end;
        });
    }
}
