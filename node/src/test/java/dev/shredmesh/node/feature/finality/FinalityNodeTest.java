package dev.shredmesh.node.feature.finality;

import static dev.shredmesh.forkgraph.certificate.SyntheticVoters.first;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.forkgraph.certificate.SyntheticVoters;
import dev.shredmesh.forkgraph.graph.Evidence;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FinalityNodeTest implements Plugin {
    private static final int VERSION = SyntheticChain.SHRED_VERSION;
    private static final SyntheticVoters VOTERS = new SyntheticVoters(1, VERSION, 5, 5, 5, 5, 5);
    private static final SyntheticVoters IMPOSTORS = new SyntheticVoters(2, VERSION, 5, 5, 5, 5, 5);

    private final SyntheticChain leaders = SyntheticChain.of(1, 1);
    private final List<SlotStatus> finalized = new CopyOnWriteArrayList<>();
    private BlockRef tip = new BlockRef(999, new BlockId(1, 2, 3, 4));

    @TempDir
    Path directory;

    private Path rankMap;

    @BeforeEach
    void writeRankMap() throws IOException {
        rankMap = Files.writeString(directory.resolve("ranks.json"), Blocks.rankMap(3, VOTERS.voters()));
    }

    @Test
    void forgeriesFinalizeNothingAndTheFirstTrueCertificateFinalizesAll() throws IOException {
        try (ChainNode node = start("node", Map.of(), this)) {
            node.send(extend(9, parent -> IMPOSTORS.fastFooter(parent, first(5))));
            ChainNode.until(() -> node.status().at("/finality/forged").asInt() == 9);
            ChainNode.until(() -> node.status().at("/forks/tip_slot").asInt() == 1008);
            assertThat(node.status().get("warnings").toString()).contains("keep failing", "SOF_RANK_MAP");

            node.send(extend(1, parent -> VOTERS.slowFooter(parent, first(3), first(3))));
            node.send(extend(1, parent -> VOTERS.fastFooter(parent, first(4))));
            ChainNode.until(() -> finalized.size() == 11);

            assertThat(finalized).extracting(SlotStatus::evidence).containsOnly(Evidence.CERTIFICATE);
            assertThat(finalized.subList(0, 10))
                    .extracting(SlotStatus::witnessSlot)
                    .containsOnly(1009L);
            assertThat(finalized.get(10).slot()).isEqualTo(1009);
            assertThat(node.status().at("/finality/held").asInt()).isEqualTo(2);
            assertThat(node.status().get("warnings").toString()).doesNotContain("Certificates");
        }
    }

    @Test
    void theFinalizedVersionOfASlotIsFetchedFromAnotherNode() throws IOException {
        List<byte[]> before = extend(1, parent -> Markers.footer(null));
        List<byte[]> rival = Blocks.make(leaders.signerOf(1001), VERSION, 1001, tip, Markers.footer(tip))
                .shreds();
        List<byte[]> genuine = extend(1, parent -> Markers.footer(null));
        BlockRef wanted = tip;
        List<byte[]> after = extend(1, parent -> VOTERS.fastFooter(parent, first(5)));
        int port = NodeProcess.freePort();
        try (ChainNode server = start("server", Map.of("SOF_REPAIR_SERVE_PORT", "" + port), new Plugin() {});
                ChainNode client = start(
                        "client", Map.of("SOF_REPAIR_PEERS", server.node.identity() + "@127.0.0.1:" + port), this)) {
            List.of(before, genuine).forEach(server::send);
            List.of(before, rival, after).forEach(client::send);

            ChainNode.until(
                    () -> client.status().at("/repair/asking/fetched_blocks").asInt() == 1 && finalized.size() == 3);

            assertThat(client.status().at("/forks/recent_blocks"))
                    .filteredOn(block -> block.get("slot").asLong() == 1001)
                    .extracting(
                            block -> block.get("block_id")
                                    .asText()
                                    .equals(wanted.id().toString()),
                            block -> block.get("status").asText(),
                            block -> block.get("whole").asBoolean())
                    .containsExactlyInAnyOrder(tuple(true, "finalized", true), tuple(false, "orphaned", true));
        }
    }

    @Tag("slow")
    @Test
    void withoutBlstsNativeCodeTheNodeSaysSoAndGoesByTwoLeaders() throws IOException {
        leaders.writeSchedule(directory.resolve("leaders"), 64);
        Map<String, String> settings = Map.of(
                "SOF_RANK_MAP", rankMap.toString(),
                "SOF_LEADER_SCHEDULE", directory.resolve("leaders").toString(),
                "JAVA_TOOL_OPTIONS", "-Dsupranational.blst.jniResource=absent");
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.start(directory.resolve("node"), settings)) {
            List<byte[]> shreds = extend(5, parent -> VOTERS.fastFooter(parent, first(5)));

            JsonNode status = await().atMost(NodeProcess.PATIENCE)
                    .until(
                            () -> {
                                probe.send(node.feed(), shreds);
                                return node.status();
                            },
                            now -> now.at("/forks/finalized_slot").asInt() == 1002);

            assertThat(status.at("/forks/finalized_by").asText()).isEqualTo("footer");
            assertThat(status.at("/finality/certificates").asText()).startsWith("off: blst's native code");
            assertThat(status.get("warnings").toString()).contains("cannot be checked on this machine");
        }
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        if (status.status() == Status.FINALIZED) {
            finalized.add(status);
        }
    }

    private ChainNode start(String name, Map<String, String> settings, Plugin plugin) throws IOException {
        EmbeddedNode.Builder builder =
                EmbeddedNode.builder().set("SOF_RANK_MAP", rankMap.toString()).plugin("test", plugin);
        settings.forEach(builder::set);
        return new ChainNode(Files.createDirectory(directory.resolve(name)), leaders, builder);
    }

    /** Each footer is made for its block's parent. */
    private List<byte[]> extend(int blocks, Function<BlockRef, byte[]> footer) {
        List<byte[]> shreds = new ArrayList<>();
        for (int i = 0; i < blocks; i++) {
            long slot = tip.slot() + 1;
            Blocks.Made block = Blocks.make(leaders.signerOf(slot), VERSION, slot, tip, footer.apply(tip));
            shreds.addAll(block.shreds());
            tip = block.ref();
        }
        return shreds;
    }
}
