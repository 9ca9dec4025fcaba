package dev.shredmesh.node.feature.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.feature.stream.EventLog.Early;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@OnAgave(Shape.ONE_ALPENGLOW)
class StreamAgaveTest {
    private static final String IP = "127.0.3.1";

    /** 25 s at mainnet's old pace. */
    private static final int BLACKOUT_SLOTS = 64;

    private final EventLog log = new EventLog();

    @TempDir
    Path dir;

    @Test
    void afterABlackoutEachBlockEndsOnceAndAfterAllThatAgaveSaysItHolds(AgaveCluster cluster) {
        Map<String, String> settings = NodeProcess.settings(
                dir,
                Map.of(
                        "SOF_BIND_IP", IP,
                        "SOF_GOSSIP_ENTRYPOINT", cluster.first().gossip(),
                        "SOF_RPC_URL", cluster.first().rpcUrl()));
        try (EmbeddedNode node = cluster.inside(
                () -> EmbeddedNode.builder().setAll(settings).plugin("log", log).start())) {
            until(() -> log.all(BlockEnd.class).stream().anyMatch(BlockEnd::isComplete));
            long from = cluster.awaitSlots(1);
            cluster.drop("ip daddr " + IP + " meta l4proto udp");
            for (long slot = from; slot < from + BLACKOUT_SLOTS; slot = cluster.awaitSlots(4)) {
                cluster.transfer();
            }
            cluster.heal();
            long to = cluster.awaitFinalized(cluster.transfer());
            List<Long> slots = new ArrayList<>();
            cluster.rpc("getBlocks", from, to).forEach(slot -> slots.add(slot.asLong()));

            until(() -> slotsThatAre(Status.FINALIZED).containsAll(slots)
                    && log.all(BlockEnd.class).stream()
                            .map(BlockEnd::slot)
                            .toList()
                            .containsAll(slots));

            assertThat(slots).hasSizeGreaterThan(BLACKOUT_SLOTS / 2).allSatisfy(slot -> assertEnd(cluster, slot));
            assertThat(log.all(Gap.class)).isEmpty();
            assertThat(node.metric("sof_shred_admitted_total", "origin", "repair"))
                    .isPositive();
            slots.removeAll(slotsThatAre(Status.PROCESSED));
            assertThat(slots).as("finalized before they had been repaired").isNotEmpty();
        }
    }

    private void assertEnd(AgaveCluster cluster, long slot) {
        List<String> expected = new ArrayList<>();
        cluster.rpc("getBlock", slot, Map.of("transactionDetails", "signatures", "rewards", false))
                .get("signatures")
                .forEach(signature -> expected.add(signature.asText()));
        assertThat(log.all(BlockEnd.class))
                .filteredOn(end -> end.slot() == slot)
                .singleElement()
                .matches(BlockEnd::isComplete);
        assertThat(log.all().stream()
                        .takeWhile(event -> !(event instanceof BlockEnd end && end.slot() == slot))
                        .filter(event -> event instanceof Early early && early.slot() == slot)
                        .map(Early.class::cast)
                        .sorted(Comparator.comparingInt(Early::startIndex))
                        .map(Early::signature))
                .containsExactlyElementsOf(expected);
    }

    private List<Long> slotsThatAre(Status status) {
        return log.all(SlotStatus.class).stream()
                .filter(event -> event.status() == status)
                .map(SlotStatus::slot)
                .toList();
    }

    private static void until(Callable<Boolean> condition) {
        await().pollInterval(AgaveCluster.POLL).atMost(AgaveCluster.PATIENCE).until(condition);
    }
}
