package dev.shredmesh.node.feature.mesh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.key.KeyFile;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An edge host feeds a home machine, as docs/mesh.md has it, with real processes. */
@Tag("wiring")
class MeshProcessTest {
    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(4, 1).withoutForks());

    @TempDir
    Path dir;

    @Test
    void anAllowlistedHomeGetsThePrivateFeedWhileAStrangerAndTheEdgeBothSayWhyItDoesNot() throws IOException {
        Path leaders = dir.resolve("leaders");
        chain.writeSchedule(leaders, 100);
        Pubkey edgeKey = keyOf("edge");
        int meshPort = NodeProcess.freePort();
        String edgePeer = edgeKey + "@127.0.0.1:" + meshPort;
        try (UdpProbe feed = new UdpProbe();
                UdpProbe atHome = new UdpProbe();
                UdpProbe atStranger = new UdpProbe();
                NodeProcess home = launch("home", "SOF_MESH_PEERS", edgePeer, "SOF_FORWARD_TO", atHome.toString());
                NodeProcess stranger =
                        launch("stranger", "SOF_MESH_PEERS", edgePeer, "SOF_FORWARD_TO", atStranger.toString());
                NodeProcess edge = launch(
                        "edge",
                        "SOF_MESH_PORT",
                        "" + meshPort,
                        "SOF_ALLOWLIST",
                        keyOf("home").toString())) {
            Stream.of(home, stranger, edge).forEach(NodeProcess::awaitStarted);
            await().atMost(NodeProcess.PATIENCE).until(() -> edge.status()
                    .at("/mesh/subscribers")
                    .findValuesAsText("flow")
                    .equals(List.of("idle", "idle")));

            List<byte[]> shreds = chain.next().shreds();
            feed.send(edge.feed(), shreds);

            assertThat(atHome.awaitReceived(shreds.size())).containsExactlyInAnyOrderElementsOf(shreds);
            for (NodeProcess side : List.of(edge, stranger)) {
                await().atMost(NodeProcess.PATIENCE).untilAsserted(() -> assertThat(
                                side.status().get("warnings").toString())
                        .contains("SOF_ALLOWLIST", "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS"));
            }
            assertThat(atStranger.received()).isEmpty();
            assertThat(edge.metric("sof_udp_relay_forwarded_packets_total")).isEqualTo(shreds.size());
            assertThat(edge.metric("sof_udp_relay_source_filtered_packets_total"))
                    .isEqualTo(shreds.size());
            assertThat(home.metric("sof_shred_admitted_total", "origin=\"mesh\""))
                    .isEqualTo(shreds.size());
            assertThat(home.status().at("/mesh/upstreams/0/key").asText()).isEqualTo(edgeKey.toString());
            assertThat(home.status().at("/mesh/upstreams/0/score").asDouble()).isBetween(0.01, 1.0);
        }
    }

    private NodeProcess launch(String name, String setting, String value, String otherSetting, String otherValue) {
        keyOf(name);
        return NodeProcess.launch(
                List.of(),
                dir.resolve(name),
                Map.of(
                        "SOF_LEADER_SCHEDULE",
                        dir.resolve("leaders").toString(),
                        "SOF_IDENTITY",
                        dir.resolve(name + ".json").toString(),
                        setting,
                        value,
                        otherSetting,
                        otherValue));
    }

    private Pubkey keyOf(String name) {
        try {
            return KeyFile.readOrCreate(dir.resolve(name + ".json")).pubkey();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
