package dev.shredmesh.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.NotifySocket;
import dev.shredmesh.node.fixture.SteadyFeed;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.host.handover.HandOverChannel;
import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SocketLoan;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.net.Addresses;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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
    void shredsAreRelayedWhileTheNodeWarmsUp() {
        settings.put("SOF_WARM_UP_MS", "60000");
        try (NodeProcess node = NodeProcess.start(dir, settings)) {
            feed.start();
            feed.awaitSlots(1);

            feed.assertWhole(sink);
            assertThat(node.status().at("/node/warming_up").asBoolean()).isTrue();
        }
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
        keepAJournal();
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
                    assertJournalIsWhole(third);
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
    void aDamagedFileStopsTheSuccessorBeforeTheOldNodeGivesAnythingUp() throws IOException {
        try (NodeProcess old = NodeProcess.start(dir, settings)) {
            for (String name : List.of("peers.json", "grants.json", "shares.json", "transfers.json")) {
                Path damaged = Files.writeString(dir.resolve(name), "{");
                try (NodeProcess failing = takeOver("shared")) {
                    assertThat(failing.awaitExit()).isEqualTo(2);
                    assertThat(failing.log()).contains("shredmesh: " + damaged);
                }
                assertThat(old.get("/healthz").statusCode()).isEqualTo(200);
                Files.delete(damaged);
            }
            assertThat(old.log()).containsOnlyOnce(" runs as ");
        }
    }

    @Test
    void aNodeThatCannotRecoverRelaysAndFeedsTheWatchdogUntilItCan() throws IOException {
        keepAJournal();
        settings.put("SOF_WARM_UP_MS", "1");
        settings.put("NOTIFY_SOCKET", dir.resolve("notify").toString());
        try (NotifySocket systemd = new NotifySocket(dir.resolve("notify"));
                NodeProcess old = NodeProcess.start(dir, settings)) {
            int httpPort =
                    HostPort.parse(settings.get("SOF_OBSERVABILITY_BIND")).port();
            feed.start();
            try (ServerSocket squatter = new ServerSocket()) {
                try (HandOverChannel successor = callOn(old)) {
                    successor.release();
                    squatter.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), httpPort));
                    feed.awaitSlots(1);
                }
                systemd.await(text -> text.matches("(?s).*STATUS=Only the relay runs.*WATCHDOG=1.*"));
                int relayed = sink.received().size();
                sink.awaitReceived(relayed + 64);
            }
            old.awaitStarted();
            feed.awaitSlots(1);

            feed.assertWhole(sink);
            assertThat(old.status().at("/node/warming_up").asBoolean()).isFalse();
            assertThat(old.log()).containsOnlyOnce("Only the relay runs");
            assertThat(old.stop()).isZero();
            assertJournalIsWhole(old);
        }
    }

    @Test
    void discoveredDestinationsArePassedOnWhileDiscoveryIsDown() throws IOException {
        HttpServer discovery = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        discovery.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(200, 0);
                exchange.getResponseBody().write("[\"127.0.0.1\"]".getBytes(UTF_8));
            }
        });
        discovery.start();
        settings.remove("SOF_FORWARD_TO");
        settings.put("SOF_FORWARD_DISCOVERY_URL", "http://" + Addresses.format(discovery.getAddress()));
        settings.put(
                "SOF_FORWARD_DISCOVERY_PORT", Integer.toString(sink.address().getPort()));
        try (NodeProcess first = NodeProcess.start(dir, settings)) {
            ChainNode.until(() -> first.status().at("/relay/destinations").size() == 1);
            discovery.removeContext("/");
            feed.start();
            try (NodeProcess second = takeOver("shared")) {
                assertThat(first.awaitExit()).as(first::log).isZero();
                feed.awaitSlots(2);

                feed.assertWhole(sink);
                assertThat(second.status().toString()).contains("its last list stays (1 destinations)");

                settings.keySet().removeIf(name -> name.startsWith("SOF_FORWARD_DISCOVERY"));
                try (NodeProcess third = takeOver("shared")) {
                    assertThat(second.awaitExit()).as(second::log).isZero();
                    assertThat(third.status().at("/relay/destinations")).isEmpty();
                }
            }
        } finally {
            discovery.stop(0);
        }
    }

    @Test
    void restartPassesTheServiceToAChildWithAllItsCoresAndTheOperatorsCollector() throws IOException {
        BitSet cores = LibC.coresOfCurrentThread();
        assumeTrue(cores.cardinality() > 1);
        settings.put("SOF_RELAY_CORE", Integer.toString(cores.nextSetBit(0)));
        settings.put("NOTIFY_SOCKET", dir.resolve("notify").toString());
        settings.put("JAVA_HOME", System.getProperty("java.home"));
        settings.put("JAVA_OPTS", "-XX:+UseZGC -Xlog:gc+init -XX:TieredStopAtLevel=1");
        try (NotifySocket systemd = new NotifySocket(dir.resolve("notify"));
                NodeProcess old = NodeProcess.start(dir, settings)) {
            String allCores = coresOf(ProcessHandle.current().pid());
            ChainNode.until(() -> !coresOf(old.pid()).equals(allCores));
            feed.start();
            List<String> home = List.of("env", "JAVA_TOOL_OPTIONS=-Dshredmesh.home=" + install());
            NodeProcess.Result restart =
                    NodeProcess.finish(NodeProcess.builder(home, NodeProcess.settings(dir, settings), "restart"));
            assertThat(restart.exitCode()).as(old::log).isZero();
            long pid = old.status().at("/node/pid").asLong();
            try {
                assertThat(old.awaitExit()).isZero();
                systemd.await(text -> text.contains("MAINPID=" + pid + "\n"));
                feed.awaitSlots(2);

                feed.assertWhole(sink);
                systemd.await(text -> !text.contains("STOPPING"));
                assertThat(restart.out()).endsWith("took over, as process " + pid + "\n");
                assertThat(old.log())
                        .contains(
                                "Z Garbage Collector",
                                " total, " + Runtime.getRuntime().availableProcessors() + " available");
            } finally {
                ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly);
            }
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

    private void keepAJournal() {
        settings.put("SOF_JOURNAL_DIR", dir.resolve("journal").toString());
        settings.put("SOF_JOURNAL_MIN_FREE_BYTES", "0");
    }

    private void assertJournalIsWhole(NodeProcess stopped) throws IOException {
        Path capture = dir.resolve("all.shreds");
        assertThat(stopped.command("journal", "export", capture.toString()).exitCode())
                .isZero();
        assertThat(Files.size(capture))
                .isEqualTo(sink.received().stream()
                        .mapToLong(shred -> Long.BYTES + shred.length)
                        .sum());
    }

    /** The real launcher, over the classes under test. */
    private Path install() throws IOException {
        Path home = dir.resolve("home");
        Files.createDirectories(home.resolve("lib"));
        Path ops = Vectors.checkout().resolve("ops");
        for (String folder : List.of("bin", "etc")) {
            try (Stream<Path> files = Files.walk(ops.resolve(folder))) {
                for (Path file : files.toList()) {
                    Files.copy(file, home.resolve(ops.relativize(file)), COPY_ATTRIBUTES);
                }
            }
        }
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        manifest.getMainAttributes()
                .put(
                        Attributes.Name.CLASS_PATH,
                        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                                .map(entry -> Path.of(entry).toUri().toString())
                                .collect(Collectors.joining(" ")));
        new JarOutputStream(Files.newOutputStream(home.resolve("lib/all.jar")), manifest).close();
        return home;
    }

    private static String coresOf(long pid) throws IOException {
        return Files.readString(Path.of("/proc/" + pid + "/status"))
                .replaceFirst("(?s).*Cpus_allowed:\\s*(\\S+).*", "$1");
    }

    private static HandOverChannel callOn(NodeProcess old) throws IOException {
        return new HandOverChannel(old.control()
                .converse(HandOverChannel.COMMAND, Map.of("format", HandOverChannel.VERSION, "under_systemd", true))
                .orElseThrow());
    }

    private void dieAfterTheHalt(NodeProcess old) throws IOException {
        try (HandOverChannel channel = callOn(old)) {
            SocketLoan.inherit(channel.sockets());
            channel.release();
            channel.halt(new Baton.Parcel());
        } finally {
            SocketLoan.closeUnclaimed();
        }
        ChainNode.until(old.control()::isNodeRunning);
    }
}
