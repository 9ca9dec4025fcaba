package dev.shredmesh.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.SteadyFeed;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.host.handover.HandOverChannel;
import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SocketLoan;
import dev.shredmesh.wire.net.Addresses;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes are changed and replaced under a running feed, and the destination gets each shred once. */
@Tag("slow")
class NeverOffTheAirTest {
    private final SteadyFeed feed = new SteadyFeed();
    private final UdpProbe sink = new UdpProbe();
    private final Map<String, String> settings = new HashMap<>();

    @TempDir
    Path dir;

    @BeforeEach
    void configure() throws IOException {
        assumeTrue(Network.fastest() == Network.EPOLL);
        settings.put(
                "SOF_LEADER_SCHEDULE", feed.writeLeaders(dir.resolve("leaders")).toString());
        settings.put("SOF_BIND", Addresses.format(feed.address));
        settings.put("SOF_FORWARD_TO", sink.toString());
        settings.put("SOF_OBSERVABILITY_BIND", "127.0.0.1:" + NodeProcess.freePort());
        settings.put("SOF_TRANSFER_PORT", Integer.toString(NodeProcess.freePort()));
        settings.put("SOF_CIRCUIT_PORT", Integer.toString(NodeProcess.freePort()));
    }

    @AfterEach
    void close() {
        feed.close();
        sink.close();
    }

    @Test
    void aReloadAddsADestinationAndABadFileChangesNothing() throws Exception {
        Path file = Files.writeString(dir.resolve("env"), "");
        try (UdpProbe added = new UdpProbe();
                NodeProcess node = NodeProcess.launchWith(dir, settings, "run", "--env-file", file.toString())
                        .awaitStarted()) {
            feed.start();
            Files.writeString(file, "SOF_FORWARD_TO=" + added + "\nSOF_UDP_BATCH_SIZE=many");
            NodeProcess.Result refused = node.command("reload");
            assertThat(refused.exitCode()).isEqualTo(2);
            assertThat(refused.err()).contains("nothing is changed", "SOF_UDP_BATCH_SIZE=many");
            assertThat(added.received()).isEmpty();

            Files.writeString(file, "SOF_FORWARD_TO=" + added + "," + sink + "\nSOF_UDP_BATCH_SIZE=32");
            NodeProcess.finish(new ProcessBuilder("sh", "-c", "kill -HUP " + node.pid()));
            added.awaitReceived(64);

            assertThat(node.command("reload").out()).isEqualTo("needs a restart: SOF_UDP_BATCH_SIZE=32 (was 64)\n");
            assertThat(node.log()).contains("applied SOF_FORWARD_TO=" + added);
            feed.assertWhole(sink);
        }
    }

    @Test
    void twoTakeOversInARowLoseAndRepeatNothingOnTheWireOrInTheJournal() throws IOException {
        settings.put("SOF_JOURNAL_DIR", dir.resolve("journal").toString());
        settings.put("SOF_JOURNAL_MIN_FREE_BYTES", "0");
        settings.put("SOF_GRPC_BIND", "127.0.0.1:" + NodeProcess.freePort());
        try (NodeProcess first = takeOver("shared").awaitStarted()) {
            String ports = first.status().at("/node/ports").toString();
            feed.start();
            try (NodeProcess second = takeOver("dedicated")) {
                assertThat(first.awaitExit()).as(first::log).isZero();
                try (NodeProcess third = takeOver("shared")) {
                    assertThat(second.awaitExit()).as(second::log).isZero();
                    feed.awaitSlots(2);

                    feed.assertWhole(sink);
                    assertThat(third.status().at("/node/pid").asLong()).isEqualTo(third.pid());
                    assertThat(third.status().at("/node/ports")).hasToString(ports);
                    assertThat(third.get("/readyz").statusCode()).isEqualTo(200);
                    assertThat(third.command("run").err()).contains("another node runs here");
                    assertThat(third.stop()).isZero();
                    assertThat(first.log() + second.log() + third.log()).doesNotContain("Exception", "ERROR");

                    Path capture = dir.resolve("all.shreds");
                    assertThat(third.command("journal", "export", capture.toString())
                                    .exitCode())
                            .isZero();
                    assertThat(Files.size(capture))
                            .isEqualTo(sink.received().stream()
                                    .mapToLong(shred -> Long.BYTES + shred.length)
                                    .sum());
                }
            }
        }
    }

    @Test
    void theOldNodeCarriesOnWhenASuccessorFailsAtAnyStep() throws IOException {
        try (NodeProcess old = NodeProcess.start(dir, settings);
                ServerSocket squatter = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                UdpProbe udpSquatter = new UdpProbe()) {
            feed.start();
            // The first fails before the old node has given anything up, and the second after.
            for (Map.Entry<String, String> taken : Map.of(
                            "SOF_BIND", udpSquatter.toString(), "SOF_GRPC_BIND", "127.0.0.1:" + squatter.getLocalPort())
                    .entrySet()) {
                Map<String, String> clashing = new HashMap<>(settings);
                clashing.put(taken.getKey(), taken.getValue());
                try (NodeProcess failing = NodeProcess.launchWith(dir, clashing, "run", "--take-over")) {
                    assertThat(failing.awaitExit()).isEqualTo(2);
                    assertThat(failing.log()).contains("shredmesh: " + taken.getKey());
                }
                old.awaitStarted();
            }
            dieAfterTheHalt(old);
            old.awaitStarted();
            feed.awaitSlots(2);

            feed.assertWhole(sink);
            assertThat(old.status().at("/node/pid").asLong()).isEqualTo(old.pid());
            assertThat(old.get("/healthz").statusCode()).isEqualTo(200);
            assertThat(old.log().lines().filter(line -> line.contains("carries on")))
                    .hasSize(3);
            assertThat(old.stop()).isZero();
        }
    }

    @Test
    void aReleasedNodeIsStoppedAndTheLogSaysWhatThatCosts() throws IOException {
        String released = System.getenv("SHREDMESH_RELEASED");
        assumeTrue(released != null, "SHREDMESH_RELEASED does not name the release's launcher");
        ProcessBuilder builder = new ProcessBuilder(released, "run")
                .redirectErrorStream(true)
                .redirectOutput(dir.resolve("released.log").toFile());
        builder.environment().putAll(NodeProcess.settings(dir, settings));
        Process old = builder.start();
        try {
            ChainNode.until(new ControlClient(dir)::isNodeRunning);
            try (NodeProcess next = takeOver("shared")) {
                ChainNode.until(() -> !old.isAlive());
                next.awaitStarted();
                feed.start();
                feed.awaitSlots(2);

                feed.assertWhole(sink);
                assertThat(old.exitValue()).isZero();
                assertThat(next.log()).contains("cannot hand over", "are lost");
            }
        } finally {
            old.destroyForcibly();
        }
    }

    private NodeProcess takeOver(String threading) {
        settings.put("SOF_THREADING", threading);
        return NodeProcess.launchWith(dir, settings, "run", "--take-over");
    }

    private void dieAfterTheHalt(NodeProcess old) throws IOException {
        try (HandOverChannel channel = new HandOverChannel(old.control()
                .converse(HandOverChannel.COMMAND, Map.of("format", HandOverChannel.VERSION))
                .orElseThrow())) {
            SocketLoan.inherit(channel.sockets());
            channel.release();
            channel.halt(new Baton.Parcel());
        } finally {
            SocketLoan.closeUnclaimed();
        }
        ChainNode.until(old.control()::isNodeRunning);
    }
}
