package dev.shredmesh.node.feature.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class PrivateFeedNodeTest {
    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(4, 1).withoutForks());

    @TempDir
    private Path dir;

    @Test
    void aPeerIsNeitherStreamedNorServedAPrivateFeedUntilAReloadAllowlistsIt() throws IOException {
        chain.writeSchedule(dir.resolve("leaders"), 100);
        List<byte[]> first = chain.next().dataShreds();
        List<byte[]> second = chain.next(8).get(7).dataShreds();
        List<byte[]> third = chain.next().dataShreds();
        int port = NodeProcess.freePort();
        try (UdpProbe atEdge = new UdpProbe();
                UdpProbe atPeer = new UdpProbe()) {
            Map<String, String> paid = settings("edge", atEdge, "SOF_MESH_PORT", "" + port);
            paid.putAll(Map.of("SOF_FEED_PRIVATE", "true", "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS", "false"));
            try (Node edge = new Node(Settings.of(paid)).start();
                    Node peer = new Node(Settings.of(settings(
                                    "peer",
                                    atPeer,
                                    "SOF_MESH_PEERS",
                                    edge.host().identity().pubkey() + "@127.0.0.1:" + port)))
                            .start()) {
                ChainNode.until(() -> subscriber(edge, "flow").equals("idle"));
                feed(atEdge, edge, first);
                atEdge.awaitReceived(32);
                // The later slot makes the peer pull the rest of the first.
                feed(atPeer, peer, List.of(first.get(31), second.get(0)));
                ChainNode.until(() -> edge.host().metrics().value("sof_mesh_pull_cache_misses_total") >= 31);
                assertThat(atPeer.awaitReceived(2)).containsExactly(first.get(31), second.get(0));

                paid.put("SOF_ALLOWLIST", peer.host().identity().pubkey().toString());
                assertThat(edge.host().reloads().reload(Settings.of(paid)).needRestart())
                        .isEmpty();
                ChainNode.until(() -> subscriber(edge, "allowlisted").equals("true"));
                feed(atEdge, edge, third);

                ChainNode.until(() -> peer.host().metrics().value("sof_shred_admitted_total", "origin", "mesh") == 32);
                assertThat(edge.host().metrics().value("sof_udp_relay_forwarded_packets_total"))
                        .isLessThanOrEqualTo(32);
            }
        }
    }

    private Map<String, String> settings(String name, UdpProbe sink, String setting, String value) {
        return NodeProcess.settings(
                dir.resolve(name),
                Map.of(
                        "SOF_LEADER_SCHEDULE",
                        dir.resolve("leaders").toString(),
                        "SOF_FORWARD_TO",
                        sink.toString(),
                        setting,
                        value));
    }

    private static void feed(UdpProbe sender, Node node, List<byte[]> shreds) {
        sender.send(node.host().hotPath().feedAddresses().get(0), shreds);
    }

    private static String subscriber(Node node, String field) {
        return Json.MAPPER
                .valueToTree(node.host().status().read())
                .at("/mesh/subscribers/0/" + field)
                .asText();
    }
}
