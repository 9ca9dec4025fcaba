package dev.shredmesh.node.feature.gossip;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes on loopback. */
@Tag("wiring")
class ClusterProcessTest {
    private final List<NodeProcess> nodes = new ArrayList<>();
    private final int entrypointPort = NodeProcess.freePort();

    @TempDir
    Path folder;

    @AfterEach
    void stopAll() {
        nodes.forEach(NodeProcess::close);
    }

    @Test
    void anObserverWithOnlyEntrypointsAndLeadersGetsListedAndForwardsTurbine() throws IOException {
        try (UdpProbe destination = new UdpProbe();
                UdpProbe turbine = new UdpProbe()) {
            Path capture = folder.resolve("chain.shreds");
            assertThat(NodeProcess.runHere(
                                    "generate",
                                    capture.toString(),
                                    "--leaders",
                                    leaders(),
                                    "--slots",
                                    "1",
                                    "--sets-per-slot",
                                    "1")
                            .exitCode())
                    .isZero();
            NodeProcess observer = launch(
                    "SOF_GOSSIP_ENTRYPOINT=127.0.0.1:" + NodeProcess.freePort() + ",localhost:" + entrypointPort,
                    "SOF_BIND_IP=127.0.0.2",
                    "SOF_LEADER_SCHEDULE=" + leaders(),
                    "SOF_FORWARD_TO=" + destination);
            NodeProcess first = launch("SOF_GOSSIP_PORT=" + entrypointPort, "SOF_SHRED_VERSION=1");
            awaitGossip(observer, "phase", "announced");
            awaitGossip(first, "peers", "1");

            JsonNode gossip = observer.status().get("gossip");
            assertThat(gossip.get("public_ip").asText()).isEqualTo("127.0.0.2");
            assertThat(gossip.get("shred_version").asInt()).isOne();
            assertThat(gossip.get("entrypoints_unmet")).hasSize(1);
            assertThat(first.status().at("/gossip/advertised").has("tvu"))
                    .as("no leaders, so no Turbine")
                    .isFalse();

            List<byte[]> shreds = shredsOf(capture);
            byte[] forged = shreds.get(0).clone();
            forged[200]++;
            byte[] ofAnotherCluster = shreds.get(0).clone();
            ofAnotherCluster[77]++;
            InetSocketAddress tvu = new InetSocketAddress(
                    "127.0.0.2", gossip.at("/advertised/tvu").asInt());
            turbine.send(tvu, List.of(forged, ofAnotherCluster));
            turbine.send(tvu, shreds);
            assertThat(destination.awaitReceived(shreds.size())).containsExactlyInAnyOrderElementsOf(shreds);
            assertThat(observer.get("/metrics").body()).containsPattern("reason=\"\\w*version\\w*\"} 1");
        }
    }

    @Test
    void aNodeRefusesToRunOnTheValidatorsKey() {
        Pubkey key = Pubkey.parse(NodeProcess.runHere("keygen", keyFile()).out().strip());
        NodeProcess node = launch("SOF_IDENTITY=" + keyFile(), "SOF_VALIDATOR_IDENTITY=" + key);
        assertThat(node.awaitExit()).isEqualTo(2);
        assertThat(node.log())
                .contains("SOF_VALIDATOR_IDENTITY=" + key, "a key of its own")
                .doesNotContain("\tat ");
    }

    @Test
    @Tag("slow")
    void aSecondInstanceOfAKeyStopsAndTheFirstRunsOn() {
        NodeProcess.runHere("keygen", keyFile());
        NodeProcess entrypoint = launch("SOF_GOSSIP_PORT=" + entrypointPort);
        NodeProcess first = launch(joining(), "SOF_IDENTITY=" + keyFile());
        awaitGossip(entrypoint, "peers", "1");
        NodeProcess second = launch(joining(), "SOF_IDENTITY=" + keyFile());
        assertThat(second.awaitExit()).isNotZero();
        assertThat(second.log()).contains("another instance at 127.0.0.1:" + first.port(PortRole.GOSSIP));
        assertThat(first.stop()).isZero();
    }

    @Test
    @Tag("slow")
    void aSecondNodeOnOneAddressLeavesOutItsTvuAndSaysWhy() throws IOException {
        Files.writeString(Path.of(leaders()), "0 " + TestKeys.identity(1).pubkey() + "\n");
        NodeProcess first = launch("SOF_GOSSIP_PORT=" + entrypointPort, "SOF_LEADER_SCHEDULE=" + leaders());
        awaitGossip(first, "phase", "announced");
        NodeProcess second = launch(joining(), "SOF_LEADER_SCHEDULE=" + leaders());
        awaitGossip(first, "peers", "1");
        awaitGossip(second, "phase", "announced");
        assertThat(first.status().at("/gossip/advertised").has("tvu")).isTrue();
        assertThat(second.status().at("/gossip/advertised").has("tvu")).isFalse();
        assertThat(second.metric("sof_gossip_tvu_withheld")).isOne();
        assertThat(second.log())
                .contains("TVU socket is not advertised", first.pubkey().toString());
        assertThat(second.command("status").out()).contains("TVU socket is not advertised");
    }

    @Test
    @Tag("slow")
    void nodesThatStartBeforeTheirEntrypointFindEachOtherAndForgetItWhenItDies() {
        List<NodeProcess> joiners = List.of(launch(joining()), launch(joining()));
        for (NodeProcess joiner : joiners) {
            joiner.awaitStarted();
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> joiner.status().get("warnings").toString().contains("no entrypoint answers"));
        }
        NodeProcess entrypoint = launch("SOF_GOSSIP_PORT=" + entrypointPort);
        joiners.forEach(joiner -> awaitGossip(joiner, "peers", "2"));
        entrypoint.kill();
        joiners.forEach(joiner -> awaitGossip(joiner, "peers", "1"));
        assertThat(joiners.get(0).status().get("warnings").toString()).doesNotContain("entrypoint");
    }

    private NodeProcess launch(String... lines) {
        Map<String, String> settings = new HashMap<>(Map.of("SOF_BIND", "off"));
        Arrays.stream(lines).map(line -> line.split("=", 2)).forEach(pair -> settings.put(pair[0], pair[1]));
        NodeProcess node = NodeProcess.launch(List.of(), folder.resolve("node" + nodes.size()), settings);
        nodes.add(node);
        return node;
    }

    private static void awaitGossip(NodeProcess node, String field, String value) {
        node.awaitStarted();
        await().atMost(NodeProcess.PATIENCE).untilAsserted(() -> assertThat(
                        node.status().at("/gossip/" + field).asText())
                .as(node::log)
                .isEqualTo(value));
    }

    private static List<byte[]> shredsOf(Path capture) throws IOException {
        ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(capture)).order(LITTLE_ENDIAN);
        List<byte[]> shreds = new ArrayList<>();
        while (file.hasRemaining()) {
            byte[] shred = new byte[(int) file.getLong()];
            file.get(shred);
            shreds.add(shred);
        }
        return shreds;
    }

    private String joining() {
        return "SOF_GOSSIP_ENTRYPOINT=127.0.0.1:" + entrypointPort;
    }

    private String leaders() {
        return folder.resolve("leaders.txt").toString();
    }

    private String keyFile() {
        return folder.resolve("key.json").toString();
    }
}
