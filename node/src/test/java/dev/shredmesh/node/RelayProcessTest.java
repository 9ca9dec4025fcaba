package dev.shredmesh.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.NotifySocket;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The relay as its users run it: a process, with real sockets. */
@Tag("wiring")
class RelayProcessTest {
    private final SyntheticChain chain = SyntheticChain.of(1, 2);

    @TempDir
    Path dir;

    @Test
    void aMainnetCaptureYieldsExactlyIts81ShredsOnTheTunedPath() {
        String name = "mainnet-427286518";
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.startTuned(
                        dir,
                        Map.of(
                                "SOF_LEADER_SCHEDULE",
                                Vectors.path("shreds/" + name + ".leaders").toString(),
                                "SOF_FORWARD_TO",
                                probe.toString()))) {
            String capture = Vectors.path("shreds/" + name + ".shreds").toString();
            assertThat(node.command("replay", capture, "--to", Addresses.format(node.feed()))
                            .exitCode())
                    .isZero();

            List<byte[]> out = probe.awaitReceived(81);
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> node.metric("sof_shred_admitted_total")
                                    + node.metric("sof_shred_dedupe_ingress_duplicate_drops_total")
                            == 117);
            assertThat(node.metric("sof_forward_sent_packets_total")).isEqualTo(81);
            Set<String> expected = new HashSet<>();
            Vectors.shreds(name)
                    .forEach(shred -> expected.add(ShredView.of(shred).toString()));
            IntStream.range(672, 704).forEach(index -> expected.add("data 427286518:" + index));
            assertThat(out.stream().map(shred -> ShredView.of(shred).toString()))
                    .containsExactlyInAnyOrderElementsOf(expected);
            for (byte[] shred : out) {
                MerkleTree tree = new MerkleTree();
                tree.resetTo(ShredView.of(shred), new MerkleHasher());
                assertThat(Ed25519.PORTABLE
                                .newVerifier()
                                .verify(Vectors.leader(name), tree.root(), Arrays.copyOf(shred, 64)))
                        .isTrue();
            }
            assumeTrue(System.getProperty("os.name").equals("Linux")
                    && System.getProperty("os.arch").equals("amd64"));
            assertThat(node.status().at("/relay/path").asText()).matches("epoll, \\d+-bit vectors, corretto");
        }
    }

    @Test
    void aNodeWarmsUpUnseenReportsItselfKeepsOthersOutAndStopsCleanly() throws IOException {
        List<byte[]> shreds = chain.next().shreds();
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.start(
                        dir,
                        Map.of(
                                // Other tests' nodes still send to closed ports of 127.0.0.1, and this one counts every
                                // datagram.
                                "SOF_BIND",
                                "127.0.0.128:0",
                                "SOF_LEADER_SCHEDULE",
                                leaders(),
                                "SOF_FORWARD_TO",
                                probe.toString(),
                                "SOF_WARM_UP_MS",
                                "300",
                                "SOF_FORWARD_T0",
                                "x"))) {
            assertThat(node.get("/healthz").statusCode()).isEqualTo(200);
            assertThat(node.get("/readyz").statusCode()).isEqualTo(503);
            assertThat(node.get("/readyz").body()).contains("nothing arrives");
            assertThat(node.get("/nothing").statusCode()).isEqualTo(404);

            probe.send(node.feed(), shreds);
            assertThat(probe.awaitReceived(128)).containsExactlyInAnyOrderElementsOf(shreds);
            assertThat(node.metric("sof_ingest_packets_seen_total")).isEqualTo(128);
            assertThat(node.metric("sof_source_first_total", "source=\"" + probe + "\""))
                    .isEqualTo(128);
            assertThat(node.command("status").out()).contains(node.pubkey().toString(), probe.toString());
            assertThat(Json.MAPPER
                            .readTree(node.get("/status").body())
                            .at("/relay/latest_slot")
                            .asLong())
                    .isEqualTo(1000);
            assertThat(node.command("run")).satisfies(second -> {
                assertThat(second.exitCode()).isEqualTo(2);
                assertThat(second.err()).contains("another node runs here");
            });

            assertThat(node.stop()).isZero();
            assertThat(node.log()).contains("the nearest is SOF_FORWARD_TO").doesNotContain("warm-up", "Exception");
            assertThat(dir.resolve("warm-up")).doesNotExist();
        }
    }

    @Test
    void aThreadThatDiesTakesTheProcessDownWithOneLine() throws IOException {
        try (NodeProcess node = NodeProcess.launch(
                List.of(), dir, Map.of("SOF_LEADER_SCHEDULE", leaders(), "SOF_UDP_RECEIVER_CORE", "1023"))) {
            assertThat(node.awaitExit()).isEqualTo(2);
            assertThat(node.log())
                    .contains("shredmesh: SOF_UDP_RECEIVER_CORE=1023")
                    .doesNotContain("\tat ");
        }
    }

    @Test
    void withNoLeaderSourceTheThreeWaysOutAreNamed() {
        assertThatThrownBy(() -> new Node(Settings.of(Map.of())))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll("SOF_RPC_URL", "SOF_LEADER_SCHEDULE", "SOF_SHRED_TRUST_MODE");
    }

    @Test
    void aTakenPortIsNamedAndLeavesNothingLocked() throws IOException {
        try (UdpProbe squatter = new UdpProbe()) {
            Map<String, String> settings = NodeProcess.settings(
                    dir, Map.of("SOF_LEADER_SCHEDULE", leaders(), "SOF_BIND", squatter.toString()));
            for (int attempt = 0; attempt < 2; attempt++) {
                assertThatThrownBy(new Node(Settings.of(settings))::start)
                        .isInstanceOf(UserException.class)
                        .hasMessageStartingWith("SOF_BIND=" + squatter);
            }
        }
    }

    @Test
    @Tag("slow")
    void aShredOnTwoMulticastGroupsIsForwardedOnce() throws IOException {
        Path capture = dir.resolve("chain.shreds");
        Path leaders = dir.resolve("chain.leaders");
        NodeProcess.runHere(
                "generate",
                capture.toString(),
                "--leaders",
                leaders.toString(),
                "--slots",
                "1",
                "--sets-per-slot",
                "1");
        try (Namespace host = new Namespace()) {
            host.sh(
                    "ip link add feed type veth peer name far; ip addr add 10.9.0.1/24 dev feed; ip link set feed up; ip link set far up;"
                            + " ip route add 224.0.0.0/4 dev feed");
            try (NodeProcess node = NodeProcess.launch(
                            host.prefix(),
                            dir,
                            Map.of(
                                    "SOF_LEADER_SCHEDULE", leaders.toString(),
                                    "SOF_MULTICAST", "239.1.1.1:7733,239.1.1.2:7733",
                                    "SOF_MULTICAST_INTERFACE", "feed",
                                    "SOF_FORWARD_TO", "127.0.0.1:9"))
                    .awaitStarted()) {
                for (String group : List.of("239.1.1.3:7733", "239.1.1.1:7733", "239.1.1.2:7733")) {
                    assertThat(node.command("replay", capture.toString(), "--to", group)
                                    .exitCode())
                            .isZero();
                }

                await().atMost(NodeProcess.PATIENCE)
                        .until(() -> node.status().at("/relay/duplicates").asInt() >= 64);
                assertThat(node.status().at("/relay/packets").asInt()).isEqualTo(128);
                assertThat(node.status().at("/relay/forwarded").asInt()).isEqualTo(64);
            }
        }
    }

    @Test
    @Tag("slow")
    void systemdHearsOfReadinessProgressAndTheStop() throws IOException {
        assumeTrue(Network.fastest() == Network.EPOLL);
        try (NotifySocket systemd = new NotifySocket(dir.resolve("notify"));
                NodeProcess node =
                        NodeProcess.start(dir, Map.of("SOF_BIND", "off", "NOTIFY_SOCKET", systemd.toString()))) {
            systemd.await(text -> text.startsWith("READY=1WATCHDOG=1\nSTATUS=No shred"));
            assertThat(node.stop()).isZero();
            systemd.await(text -> text.contains("STOPPING=1"));
        }
    }

    private String leaders() throws IOException {
        return Files.writeString(dir.resolve("leaders"), "1000 " + chain.leaderOf(1000))
                .toString();
    }
}
