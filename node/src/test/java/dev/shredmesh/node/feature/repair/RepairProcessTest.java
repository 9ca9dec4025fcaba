package dev.shredmesh.node.feature.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("wiring")
class RepairProcessTest {
    private static final int SLOTS = 24;

    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(1, 2).withoutForks());
    private final List<SyntheticBlock> blocks = chain.next(SLOTS);
    private final List<byte[]> all =
            blocks.stream().flatMap(block -> block.shreds().stream()).toList();

    @TempDir
    Path directory;

    @BeforeEach
    void writeLeaders() throws IOException {
        chain.writeSchedule(directory.resolve("leaders"), SLOTS);
    }

    @Test
    void oneNodeFillsItsGapsFromAnotherAndForwardsEachShredOnce() {
        try (UdpProbe probe = new UdpProbe();
                NodeProcess server =
                        start("server", Map.of("SOF_REPAIR_SERVE_PORT", "0", "SOF_REPAIR_ENABLED", "false"));
                NodeProcess client = start(
                        "client",
                        Map.of(
                                "SOF_FORWARD_TO",
                                probe.toString(),
                                "SOF_REPAIR_PEERS",
                                server.pubkey() + "@localhost:" + server.port(PortRole.REPAIR_SERVE)))) {
            feed(probe, server, all);
            feed(probe, client, damaged());

            assertEveryDataShredComesOnce(probe);
            assertThat(server.metric("sof_repair_serve_responses_sent_total")).isGreaterThanOrEqualTo(3 * 64 + 32 + 8);
            assertThat(server.metric("sof_repair_serve_errors_total")).isZero();
            await().atMost(NodeProcess.PATIENCE)
                    .until(() ->
                            client.status().at("/repair/asking/repaired_slots").asInt() == 5);
            assertThat(server.status().at("/repair/client").asText()).contains("SOF_REPAIR_ENABLED");
            assertThat(client.status().at("/repair/server").asText()).contains("SOF_REPAIR_SERVE_PORT");
            for (String counter : List.of(
                    "requests_enqueued",
                    "requests_handled",
                    "responses_sent",
                    "cache_misses",
                    "rate_limited",
                    "errors",
                    "queue_drops")) {
                assertThat(client.get("/metrics").body()).contains("\nsof_repair_serve_" + counter + "_total 0");
            }
        }
    }

    /** Settle time and timeout are long, so that a busy machine is not taken for loss. */
    @Tag("slow")
    @Test
    void reorderingAsksNothingAndThenA500SlotGapClosesBesideALossyLiveStream() throws IOException {
        SyntheticChain small = new SyntheticChain(ChainShape.of(2, 1).withoutForks());
        List<SyntheticBlock> history = small.next(560);
        small.writeSchedule(directory.resolve("leaders"), history.size());
        List<byte[]> data =
                history.stream().flatMap(block -> block.dataShreds().stream()).toList();
        List<byte[]> reordered = new ArrayList<>(data.subList(0, 10 * 32));
        Collections.shuffle(reordered.subList(32, reordered.size()), new Random(1));
        try (UdpProbe probe = new UdpProbe();
                NodeProcess server = start(
                        "server",
                        Map.of(
                                "SOF_REPAIR_SERVE_PORT",
                                "0",
                                "SOF_RELAY_CACHE_MAX_SHREDS",
                                "32768",
                                "SOF_REPAIR_SERVE_UNSTAKED_MAX_BYTES_PER_SEC",
                                "12000000",
                                "SOF_REPAIR_SERVE_MAX_REQUESTS_PER_PEER_PER_SEC",
                                "10000"));
                NodeProcess client = start(
                        "client",
                        Map.of(
                                "SOF_FORWARD_TO",
                                probe.toString(),
                                "SOF_REPAIR_SETTLE_MS",
                                "3000",
                                "SOF_REPAIR_OUTSTANDING_TIMEOUT_MS",
                                "1000",
                                "SOF_REPAIR_PEERS",
                                server.pubkey() + "@127.0.0.1:" + server.port(PortRole.REPAIR_SERVE)))) {
            feed(probe, server, data);
            InetSocketAddress feed = client.feed();
            feed(probe, client, reordered);
            await().atMost(NodeProcess.PATIENCE)
                    .until(() ->
                            client.metric("sof_repair_stalled") == 1 && client.metric("sof_repair_slots_total") == 10);
            assertThat(client.metric("sof_repair_requests_sent_total")).isZero();

            Iterator<SyntheticBlock> live = history.listIterator(510);
            await().pollInterval(Duration.ofMillis(200))
                    .atMost(NodeProcess.PATIENCE)
                    .until(() -> {
                        if (live.hasNext()) {
                            SyntheticBlock block = live.next();
                            probe.send(
                                    feed,
                                    block.slot() % 10 == 0 ? block.shreds().subList(40, 64) : block.dataShreds());
                        }
                        return client.metric("sof_repair_slots_total") == history.size();
                    });

            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> dataOf(probe.received()).size() >= data.size());
            assertThat(dataOf(probe.received()).equals(dataOf(data)))
                    .as("every data shred, once")
                    .isTrue();
            assertThat(client.metric("sof_repair_requests_sent_total")).isLessThanOrEqualTo((500 * 32 + 5 * 8) * 3 / 2);
        }
    }

    /** The client has no mesh upstream, which it would ask first. */
    @Tag("slow")
    @Test
    void aPeerFromGossipIsAsked() {
        try (UdpProbe probe = new UdpProbe();
                NodeProcess server = start("server", Map.of("SOF_GOSSIP_PORT", "0"));
                NodeProcess client = start(
                        "client",
                        Map.of(
                                "SOF_FORWARD_TO",
                                probe.toString(),
                                "SOF_MESH_UPSTREAMS",
                                "0",
                                "SOF_GOSSIP_ENTRYPOINT",
                                "127.0.0.1:" + server.port(PortRole.GOSSIP)))) {
            feed(probe, server, all);
            await().atMost(NodeProcess.PATIENCE)
                    .until(() ->
                            client.status().at("/repair/asking/known_peers").asInt() == 1);
            feed(probe, client, damaged());

            assertEveryDataShredComesOnce(probe);
            assertThat(server.metric("sof_repair_serve_responses_sent_total")).isPositive();
        }
    }

    @Test
    void theServerPingsAStrangerServesItAndIsStrictWhileTheValidatorLeads() {
        Identity asker = TestKeys.identity(9);
        long last = blocks.get(SLOTS - 1).slot();
        try (UdpProbe probe = new UdpProbe();
                NodeProcess server = start(
                        "server",
                        Map.of(
                                "SOF_REPAIR_SERVE_PORT",
                                "0",
                                "SOF_VALIDATOR_IDENTITY",
                                chain.leaderOf(last).toString()))) {
            feed(probe, server, all);
            InetSocketAddress address =
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port(PortRole.REPAIR_SERVE));
            byte[] request =
                    Request.encode(Query.highest(last, 0), asker, server.pubkey(), System.currentTimeMillis(), 7);
            byte[] forged = request.clone();
            forged[40] ^= 1;

            probe.send(address, List.of(forged, new byte[] {11, 0, 0, 0}, new byte[1400], new byte[0], request));
            UnsafeBuffer ping = new UnsafeBuffer(probe.awaitReceived(1).get(0));
            assertThat(ping.capacity()).isEqualTo(PingPong.LENGTH);
            probe.send(address, List.of(PingPong.REPAIR.pong(asker, ping, 0).byteArray()));
            await().atMost(NodeProcess.PATIENCE).until(() -> {
                probe.send(address, List.of(request));
                return probe.received().size() > 1;
            });

            assertThat(probe.received().get(1))
                    .hasSize(Reply.LENGTH)
                    .startsWith(blocks.get(SLOTS - 1).dataShreds().get(63))
                    .endsWith(7, 0, 0, 0);
            assertThat(server.metric("sof_repair_serve_errors_total")).isEqualTo(4);
            assertThat(server.status().at("/repair/server").asText()).isEqualTo("strict");
        }
    }

    /** Three whole slots, a tail, and a set that is eight short. */
    private List<byte[]> damaged() {
        return all.stream()
                .filter(bytes -> {
                    ShredView shred = ShredView.of(bytes);
                    long slot = shred.slot() - chain.shape().firstSlot();
                    return !((slot >= 4 && slot <= 6)
                            || (slot == 10 && shred.index() >= 32)
                            || (slot == 12 && shred.index() < 20));
                })
                .toList();
    }

    private void assertEveryDataShredComesOnce(UdpProbe probe) {
        await().atMost(NodeProcess.PATIENCE)
                .until(() -> dataOf(probe.received()).size() >= SLOTS * 64);
        assertThat(dataOf(probe.received())).isEqualTo(dataOf(all));
    }

    private static List<ByteBuffer> dataOf(List<byte[]> shreds) {
        return shreds.stream()
                .filter(shred -> ShredView.of(shred).isData())
                .map(shred ->
                        ByteBuffer.wrap(shred, 0, ShredView.of(shred).variant().provenLength()))
                .sorted()
                .toList();
    }

    /** In parts that any socket buffer holds. */
    private static void feed(UdpProbe probe, NodeProcess node, List<byte[]> shreds) {
        InetSocketAddress feed = node.feed();
        for (int from = 0; from < shreds.size(); from += 128) {
            int to = Math.min(shreds.size(), from + 128);
            probe.send(feed, shreds.subList(from, to));
            await().pollInterval(Duration.ofMillis(2))
                    .atMost(NodeProcess.PATIENCE)
                    .until(() -> node.metric("sof_ingest_packets_seen_total") >= to);
        }
    }

    private NodeProcess start(String name, Map<String, String> own) {
        Map<String, String> settings = new HashMap<>(own);
        settings.put("SOF_LEADER_SCHEDULE", directory.resolve("leaders").toString());
        settings.put("SOF_RELAY_CACHE_WINDOW_MS", "300000");
        return NodeProcess.start(directory.resolve(name), settings);
    }
}
