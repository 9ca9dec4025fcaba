package dev.shredmesh.node.feature.gossip;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.Watcher;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

abstract class WithADeadValidator {
    @Test
    void finalityPassesOverItsSlotsThoughItIsOurFirstEntrypointAndRpcServer(AgaveCluster cluster) {
        Watcher watcher = cluster.watch(Map.of(
                "SOF_TX_FINALIZED_DEPTH_SLOTS", "32",
                "SOF_GOSSIP_ENTRYPOINT",
                        cluster.validators().get(3).gossip() + ","
                                + cluster.first().gossip(),
                "SOF_RPC_URL",
                        cluster.validators().get(3).rpcUrl() + ","
                                + cluster.first().rpcUrl()));
        watcher.node().awaitTurbine();
        long first = cluster.awaitSlots(2);
        long skipped = nextSlotOfTheDead(cluster, first);

        List<Long> blocks = watcher.assertHasEveryBlock(first, skipped + 12);
        assertThat(blocks).isNotEmpty().doesNotContain(skipped);
        watcher.assertFinalizedNoWrongSlot();
    }

    private static long nextSlotOfTheDead(AgaveCluster cluster, long from) {
        List<String> alive = Stream.of(0, 1, 2)
                .map(i -> cluster.validators().get(i).identity().toString())
                .toList();
        for (long slot = from; ; slot++) {
            cluster.first().awaitSlot(slot);
            JsonNode leader = cluster.rpc("getSlotLeaders", slot, 1).get(0);
            if (!alive.contains(leader.asText())) {
                return slot;
            }
        }
    }
}
