package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The hot path in this process, on real sockets. */
class HotPathTest {
    private static final SyntheticChain CHAIN = SyntheticChain.of(1, 2);
    private static final List<byte[]> SHREDS = CHAIN.next().shreds();

    private final Metrics metrics = new Metrics();
    private final CompletableFuture<Throwable> death = new CompletableFuture<>();
    private final Threads threads = new Threads(death::complete);
    private final UdpProbe probe = new UdpProbe();
    private HotPath hotPath;

    @AfterEach
    void close() {
        CloseHelper.closeAll(threads, hotPath, probe);
    }

    @ParameterizedTest
    @CsvSource({
        "EPOLL, shared, sleep",
        "EPOLL, dedicated, sleep",
        "EPOLL, shared, spin",
        "EPOLL, dedicated, backoff",
        "PORTABLE, shared, sleep",
        "PORTABLE, dedicated, yield"
    })
    void eachShredComesOutOnceFromAnySocketInEveryMode(Network network, String threading, String idle) {
        assumeTrue(network == Network.PORTABLE || Network.fastest() == network);
        open(
                network,
                CHAIN,
                "SOF_THREADING",
                threading,
                "SOF_IDLE_STRATEGY",
                idle,
                "SOF_BIND",
                "127.0.0.1:0,localhost:0");
        Injector injector = hotPath.newInjector("test", 64);
        threads.start();

        probe.send(feed(), SHREDS.subList(0, 70));
        probe.send(hotPath.feedAddresses().get(1), SHREDS.subList(50, 127));
        probe.send(feed(), List.of(new byte[0], new byte[1300], new byte[9000]));
        injector.offer(
                new UnsafeBuffer(SHREDS.get(127)),
                0,
                SHREDS.get(127).length,
                new Arrival().set(Origin.REPAIR, System.nanoTime()));

        awaitMetric("sof_ingest_dropped_packets_total", 3);
        awaitMetric("sof_ingest_packets_seen_total", 151);
        awaitMetric("sof_forward_sent_packets_total", 128);
        assertThat(probe.awaitReceived(128)).containsExactlyInAnyOrderElementsOf(SHREDS);
        assertThat(metrics.value("sof_ingest_dropped_packets_total", "reason", "oversized"))
                .isEqualTo(2);
    }

    @Test
    void aClosedPortAndAStalledConsumerCostTheOthersNothing() {
        open(Network.fastest(), CHAIN, "SOF_FORWARD_TO", "127.0.0.1:" + NodeProcess.freePort() + "," + probe);
        Outlet stalled = hotPath.newOutlet("stalled", 16, Outlet.WHOLE);
        threads.start();

        probe.send(feed(), SHREDS);

        assertThat(probe.awaitReceived(128)).containsExactlyInAnyOrderElementsOf(SHREDS);
        List<byte[]> tapped = new ArrayList<>();
        stalled.poll(admitted -> tapped.add(admitted.shred().toBytes()), 128);
        assertThat(tapped).isNotEmpty().containsExactlyElementsOf(SHREDS.subList(0, tapped.size()));
        assertThat(stalled.dropped()).isPositive().isEqualTo(128 - tapped.size());
    }

    @ParameterizedTest
    @CsvSource({
        "SOF_SHRED_VERSION, 7, 'wrong shred version, 1 where this node expects 7'",
        "SOF_INGEST_ALLOW, 10.0.0.0/8, outside SOF_INGEST_ALLOW",
        "SOF_VERIFY_SHREDS, true, slot 1000"
    })
    void whenNothingComesOutTheSummarySaysWhy(String setting, String value, String reason) {
        open(Network.fastest(), slot -> null, setting, value);
        threads.start();
        assertThat(hotPath.status().summary()).contains("nothing arrives on 127.0.0.1:" + feed().getPort());

        probe.send(feed(), SHREDS.subList(0, 3));

        await().atMost(NodeProcess.PATIENCE)
                .untilAsserted(() -> assertThat(hotPath.status().summary()).contains("3 datagrams", reason));
        assertThat(hotPath.status().isReady()).isFalse();
    }

    @Test
    void aReloadChangesWhoIsHeardAndAHeartbeatIsNoDrop() {
        open(Network.fastest(), CHAIN, "SOF_INGEST_ALLOW", "10.0.0.0/8");
        threads.start();
        probe.send(feed(), SHREDS.subList(0, 1));
        awaitMetric("sof_ingest_dropped_packets_total", 1);

        hotPath.feeds()
                .prepare(FeedSettings.of(Settings.of(Map.of("SOF_INGEST_ALLOW", "127.0.0.0/8"))))
                .apply();
        probe.send(feed(), List.of(new byte[] {0x44, 0x5A, 0, 1}, SHREDS.get(1)));

        assertThat(probe.awaitReceived(1)).containsExactly(SHREDS.get(1));
        assertThat(metrics.value("sof_ingest_heartbeats_total")).isOne();
        assertThat(metrics.value("sof_ingest_dropped_packets_total")).isOne();
    }

    @Test
    void aTrustedFeedPassesWithoutLeadersAndReadinessEndsWithSilence() {
        open(Network.fastest(), slot -> null, "SOF_SHRED_TRUST_MODE", "trusted_raw_shred_provider");
        threads.start();
        long beforeNs = System.nanoTime();

        probe.send(feed(), SHREDS);

        assertThat(probe.awaitReceived(128)).hasSize(128);
        assertThat(hotPath.status().isReady(beforeNs)).isTrue();
        long laterNs = System.nanoTime() + TimeUnit.SECONDS.toNanos(6);
        assertThat(hotPath.status().isReady(laterNs)).isFalse();
        assertThat(hotPath.status().summary(laterNs))
                .startsWith("No shred has passed for")
                .contains("nothing arrives");
    }

    @Test
    void aListenerThatThrowsKillsTheNodeAndIsNotSwallowed() {
        open(Network.fastest(), CHAIN);
        hotPath.addListener(admitted -> {
            throw new IllegalStateException("broken");
        });
        threads.start();

        probe.send(feed(), SHREDS.subList(0, 1));

        assertThat(death).succeedsWithin(NodeProcess.PATIENCE).asString().contains("broken");
        await().atMost(NodeProcess.PATIENCE).until(() -> threads.stalled().contains("relay"));
    }

    @Test
    void theHotThreadIsPinnedToItsCore() {
        assumeTrue(LibC.isAvailable());
        String core = allowedCores().replaceFirst("\\D.*", "");
        open(Network.fastest(), CHAIN, "SOF_THREADING", "shared", "SOF_UDP_RECEIVER_CORE", core);
        CompletableFuture<String> cores = new CompletableFuture<>();
        hotPath.addListener(admitted -> cores.complete(allowedCores()));
        threads.start();

        probe.send(feed(), SHREDS.subList(0, 1));

        assertThat(cores).succeedsWithin(NodeProcess.PATIENCE).isEqualTo(core);
    }

    private static String allowedCores() {
        try {
            return Files.readString(Path.of("/proc/thread-self/status"))
                    .replaceFirst("(?s).*Cpus_allowed_list:\\s*(\\S+).*", "$1");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void open(Network network, LeaderSchedule leaders, String... pairs) {
        Map<String, String> given = NodeProcess.settings(
                Path.of("unused"), Map.of("SOF_FORWARD_TO", probe.toString(), "SOF_RELAY_CACHE_WINDOW_MS", "1000"));
        for (int i = 0; i < pairs.length; i += 2) {
            given.put(pairs[i], pairs[i + 1]);
        }
        RelaySettings settings = new RelaySettings(Settings.of(given));
        hotPath = new HotPath(
                settings,
                network,
                new ShredCache(settings.cache(), metrics),
                leaders,
                TestKeys.cheapSigner(1).pubkey(),
                metrics);
        hotPath.open(threads);
    }

    private InetSocketAddress feed() {
        return hotPath.feedAddresses().get(0);
    }

    private void awaitMetric(String name, long value) {
        await().pollInterval(Duration.ofMillis(5))
                .atMost(NodeProcess.PATIENCE)
                .untilAsserted(() -> assertThat(metrics.value(name)).isEqualTo(value));
    }
}
