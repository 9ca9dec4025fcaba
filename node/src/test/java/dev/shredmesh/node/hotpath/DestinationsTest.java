package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class DestinationsTest {
    private static final List<byte[]> SHREDS = SyntheticChain.of(1, 2).next().shreds();
    private static final String SENT = "sof_forward_sent_packets_total";

    private final Metrics metrics = new Metrics();
    private final AtomicLong nowNs = new AtomicLong();
    private final AtomicReference<InetSocketAddress> answer = new AtomicReference<>();
    private final Forwarder forwarder = new Forwarder(new Latency(metrics));
    private final Destinations destinations = new Destinations(
            forwarder,
            Network.fastest(),
            new NameResolver(
                    name -> Optional.ofNullable(answer.get()).orElseThrow(UnknownHostException::new),
                    Runnable::run,
                    nowNs::get),
            metrics);
    private final UdpProbe steady = new UdpProbe();
    private final UdpProbe other = new UdpProbe();

    @AfterEach
    void close() {
        CloseHelper.closeAll(destinations, steady, other);
    }

    @Test
    void aDestinationThatStaysGetsEachShredOnceWhileOthersComeAndGo() {
        answer.set(steady.address());
        destinations.open(to(steady.toString()));
        AtomicInteger changes = new AtomicInteger();
        CompletableFuture<Void> relay = CompletableFuture.runAsync(() -> {
            for (int i = 0; i < SHREDS.size(); i++) {
                while (changes.get() < i) {
                    LockSupport.parkNanos(10_000);
                }
                forward(SHREDS.get(i));
            }
        });

        while (!relay.isDone()) {
            destinations
                    .prepare(to(changes.incrementAndGet() % 2 == 0 ? other + "," + steady : "alias.invalid:9"))
                    .apply();
        }

        assertThat(steady.awaitReceived(SHREDS.size())).containsExactlyElementsOf(SHREDS);
        assertThat(metrics.value("sof_forward_failed_packets_total")).isZero();
    }

    @Test
    void aFormerDestinationLeavesItsCountButNoSeries() {
        destinations.open(to(steady + "," + other));
        forward(SHREDS.get(0));

        destinations.prepare(to(steady.toString())).apply();
        forward(SHREDS.get(1));

        assertThat(metrics.value(SENT, "destination", steady.toString())).isEqualTo(2);
        assertThat(metrics.value(SENT, "destination", other.toString())).isZero();
        assertThat(metrics.value(SENT)).isEqualTo(3).isEqualTo(destinations.sent());
    }

    @Test
    void anAddressThatIsListedNamedAndDiscoveredGetsOneCopy() {
        answer.set(steady.address());
        destinations.open(to("alias.invalid:9," + steady));
        destinations.discovered(List.of(HostPort.parse(steady.toString()), HostPort.parse(other.toString())));

        forward(SHREDS.get(0));

        assertThat(metrics.value(SENT)).isEqualTo(2);
        assertThat(other.awaitReceived(1)).hasSize(1);
    }

    @Test
    void aNameIsLookedUpAgainAndAFailureKeepsTheLastAddress() {
        destinations.open(to("sink.invalid:9"));
        assertThat(destinations.warnings()).singleElement().asString().contains("sink.invalid:9 does not resolve");

        for (InetSocketAddress address : Arrays.asList(null, steady.address(), null, other.address())) {
            answer.set(address);
            nowNs.addAndGet(TimeUnit.SECONDS.toNanos(30));
            destinations.refresh();
            forward(SHREDS.get(0));
        }

        assertThat(steady.awaitReceived(2)).hasSize(2);
        assertThat(other.awaitReceived(1)).hasSize(1);
        assertThat(destinations.report().get(0).failed()).isOne();
    }

    @Test
    void aNameThatDoesNotResolveHasTheOldNodesAddressUntilItDoes() throws IOException {
        Destinations.Learned old = new Destinations.Learned(List.of(), Map.of("sink.invalid:9", steady.toString()));
        destinations.open(to("sink.invalid:9"));
        destinations.inherit(old);
        forward(SHREDS.get(0));
        assertThat(destinations.learned()).isEqualTo(old);

        answer.set(other.address());
        nowNs.addAndGet(TimeUnit.SECONDS.toNanos(30));
        destinations.refresh();
        destinations.inherit(old);
        forward(SHREDS.get(1));

        assertThat(steady.awaitReceived(1)).containsExactly(SHREDS.get(0));
        assertThat(other.awaitReceived(1)).containsExactly(SHREDS.get(1));
    }

    private void forward(byte[] shred) {
        AdmittedShred admitted = new AdmittedShred();
        admitted.shred()
                .wrap(new UnsafeBuffer(ByteBuffer.allocateDirect(shred.length).put(shred)), 0);
        forwarder.add(admitted);
        forwarder.flush();
    }

    private static ForwardSettings to(String list) {
        return ForwardSettings.of(Settings.of(Map.of("SOF_FORWARD_TO", list)));
    }
}
