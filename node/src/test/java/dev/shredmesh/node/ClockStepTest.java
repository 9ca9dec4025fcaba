package dev.shredmesh.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** libfaketime steps the wall clock of one node, and leaves its monotonic clock alone, as NTP does. */
@Tag("slow")
class ClockStepTest {
    private static final int REQUESTS_PER_SECOND = 8;

    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(1, 1).withoutForks());
    private final Identity asker = TestKeys.identity(9);

    @TempDir
    Path directory;

    @Test
    void aStepEitherWayKeepsTheCacheTheDedupeAndTheBudgets() throws IOException {
        List<SyntheticBlock> blocks = chain.next(3);
        chain.writeSchedule(directory.resolve("leaders"), blocks.size());
        SyntheticBlock first = blocks.get(0);
        try (UdpProbe sink = new UdpProbe();
                NodeProcess node = start(sink)) {
            sink.send(node.feed(), first.dataShreds());
            int forwarded = first.dataShreds().size();
            sink.awaitReceived(forwarded);

            for (int i = 1; i <= 2; i++) {
                Duration offset = Duration.ofDays(i == 1 ? 1 : -1);
                setClock(offset);
                assertServesMoreThanABurst(node, offset, first);

                sink.send(node.feed(), first.dataShreds());
                sink.send(node.feed(), blocks.get(i).dataShreds());
                forwarded += blocks.get(i).dataShreds().size();
                assertThat(sink.awaitReceived(forwarded))
                        .hasSize(forwarded)
                        .containsAll(blocks.get(i).dataShreds());
            }
            assertThat(node.get("/healthz").statusCode()).isEqualTo(200);
        }
    }

    /** The requests carry the stepped time, so an answer also shows that the node's clock has moved. */
    private void assertServesMoreThanABurst(NodeProcess node, Duration offset, SyntheticBlock block) {
        InetSocketAddress server =
                new InetSocketAddress(InetAddress.getLoopbackAddress(), node.port(PortRole.REPAIR_SERVE));
        Pubkey recipient = node.pubkey();
        List<byte[]> shreds = block.dataShreds();
        try (UdpProbe probe = new UdpProbe()) {
            await().pollInterval(Duration.ofMillis(20))
                    .atMost(NodeProcess.PATIENCE)
                    .until(() -> {
                        List<byte[]> received = probe.received();
                        if (!received.isEmpty() && received.get(received.size() - 1).length == PingPong.LENGTH) {
                            UnsafeBuffer ping = new UnsafeBuffer(received.get(received.size() - 1));
                            probe.send(
                                    server,
                                    List.of(PingPong.REPAIR.pong(asker, ping, 0).byteArray()));
                        }
                        long nowMs = System.currentTimeMillis() + offset.toMillis();
                        probe.send(
                                server,
                                List.of(Request.encode(Query.highest(block.slot(), 0), asker, recipient, nowMs, 7)));
                        return replies(probe).size() > 3 * REQUESTS_PER_SECOND;
                    });
            assertThat(replies(probe)).allSatisfy(reply -> assertThat(reply).startsWith(shreds.get(shreds.size() - 1)));
        }
    }

    private static List<byte[]> replies(UdpProbe probe) {
        return probe.received().stream()
                .filter(datagram -> datagram.length != PingPong.LENGTH)
                .toList();
    }

    private NodeProcess start(UdpProbe sink) throws IOException {
        Optional<Path> library = findLibrary();
        assumeTrue(library.isPresent() || "true".equals(System.getenv("CI")), "libfaketime is not installed");
        setClock(Duration.ZERO);
        Map<String, String> environment = new HashMap<>(Map.of(
                "LD_PRELOAD", library.orElseThrow().toString(),
                "FAKETIME_TIMESTAMP_FILE", directory.resolve("clock").toString(),
                "FAKETIME_NO_CACHE", "1",
                "FAKETIME_DONT_FAKE_MONOTONIC", "1",
                "FAKETIME_FORCE_MONOTONIC_FIX", "0"));
        environment.putAll(Map.of(
                "SOF_LEADER_SCHEDULE", directory.resolve("leaders").toString(),
                "SOF_FORWARD_TO", sink.toString(),
                "SOF_RELAY_CACHE_WINDOW_MS", "300000",
                "SOF_REPAIR_SERVE_PORT", "0",
                "SOF_REPAIR_SERVE_MAX_REQUESTS_PER_PEER_PER_SEC", Integer.toString(REQUESTS_PER_SECOND)));
        return NodeProcess.start(directory.resolve("node"), environment);
    }

    private void setClock(Duration offset) throws IOException {
        Path draft = Files.writeString(directory.resolve("draft"), "%+d\n".formatted(offset.toSeconds()));
        Files.move(draft, directory.resolve("clock"), StandardCopyOption.ATOMIC_MOVE);
    }

    private static Optional<Path> findLibrary() throws IOException {
        try (Stream<Path> folders = Files.list(Path.of("/usr/lib"))) {
            return folders.map(folder -> folder.resolve("faketime/libfaketimeMT.so.1"))
                    .filter(Files::exists)
                    .findFirst();
        }
    }
}
