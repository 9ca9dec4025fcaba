package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;

/** Two network namespaces, and a hot path in the near one, in the test's own process. */
final class WiredHosts implements AutoCloseable {
    static final String NEAR = "10.9.0.1";
    static final String FAR = "10.9.0.2";

    final Namespace near = new Namespace();
    final Namespace far = new Namespace();
    final Metrics metrics = new Metrics();
    final SyntheticChain chain = new SyntheticChain(ChainShape.of(1, 1).withoutForks());
    final UdpProbe sink = near.call(UdpProbe::new);

    private final Deque<AutoCloseable> resources = new ArrayDeque<>(List.of(sink, near, far));
    private HotPath hotPath;

    static InetSocketAddress address(String text) {
        try {
            return HostPort.parseBind(text).resolve();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A veth pair with this name at both ends. The options, such as an index, are the near end's. */
    void plug(String device, String options) {
        String up = "ip addr add 10.9.0.N/24 dev D; ip addr add fd00::N/64 dev D nodad; ip link set D up"
                .replace("D", device);
        near.sh("ip link add %s %s type veth peer name %s netns %s; %s"
                .formatted(device, options, device, far, up.replace("N", "1")));
        far.sh(up.replace("N", "2") + "; until ip link show " + device + " | grep -q 'state UP'; do sleep 0.05; done");
    }

    HotPath start(Network network, String... pairs) {
        Map<String, String> given = NodeProcess.settings(Path.of("unused"), Map.of("SOF_FORWARD_TO", sink.toString()));
        for (int i = 0; i < pairs.length; i += 2) {
            given.put(pairs[i], pairs[i + 1]);
        }
        RelaySettings settings = new RelaySettings(Settings.of(given));
        Threads threads = new Threads(Throwable::printStackTrace);
        return near.call(() -> {
            ShredCache cache = new ShredCache(settings.cache(), metrics);
            hotPath = keep(new HotPath(
                    settings, network, cache, chain, TestKeys.cheapSigner(1).pubkey(), metrics));
            hotPath.open(keep(threads));
            threads.start();
            return hotPath;
        });
    }

    <T extends AutoCloseable> T keep(T resource) {
        resources.push(resource);
        return resource;
    }

    /** Too few of a new set to rebuild any more. */
    List<byte[]> fresh() {
        return chain.next().shreds().subList(24, 40);
    }

    /** Equal neighbours leave as one GSO message. A group is reached by this interface. */
    void send(Namespace from, String local, String device, String to, List<byte[]> datagrams) {
        from.call(() -> {
            try (UdpSocket socket = Network.EPOLL.bind(address(local + ":0"))) {
                socket.sendToGroupsBy(Optional.of(device), 1);
                SendBatch batch = socket.newSendBatch(new Destination(HostPort.parse(to), Network.EPOLL));
                batch.to(Endpoint.of(address(to)), 0);
                for (byte[] datagram : datagrams) {
                    batch.add(
                            new UnsafeBuffer(
                                    ByteBuffer.allocateDirect(datagram.length).put(datagram)),
                            0,
                            datagram.length);
                }
                batch.flush();
                return socket;
            }
        });
    }

    /** Sends fresh shreds from afar until they are all forwarded. */
    void awaitPassing(String local, String device, String to) {
        List<byte[]> shreds = fresh();
        until(() -> {
            send(far, local, device, to, shreds);
            assertThat(sink.received()).containsAll(shreds);
        });
    }

    void awaitWarning(String text) {
        until(() -> assertThat(hotPath.status().warnings()).anyMatch(warning -> warning.contains(text)));
    }

    void awaitMetric(long value, String name, String... labels) {
        until(() -> assertThat(metrics.value(name, labels)).isEqualTo(value));
    }

    static void until(Runnable assertion) {
        await().pollInterval(Duration.ofMillis(50)).atMost(NodeProcess.PATIENCE).untilAsserted(assertion::run);
    }

    @Override
    public void close() {
        CloseHelper.closeAll(resources);
    }
}
