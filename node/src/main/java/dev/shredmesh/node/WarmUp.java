package dev.shredmesh.node;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.PortRole;
import dev.shredmesh.node.net.Network;
import dev.shredmesh.node.net.Poller;
import dev.shredmesh.node.net.ReceiveBatch;
import dev.shredmesh.node.net.SendBatch;
import dev.shredmesh.node.net.UdpSocket;
import dev.shredmesh.node.relay.RelaySettings;
import dev.shredmesh.node.settings.Settings;
import dev.shredmesh.node.stream.StreamService;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.net.IpLiteral;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Has the hot path compiled before the first live shred: a private node on loopback, threaded like the real one, relays a
 * synthetic chain with some loss, repeats and forgeries. Its cache is tiny, so that every ring and table goes round.
 */
final class WarmUp implements SendBatch.Results {
    private static final int SETS_PER_SLOT = 4;
    /** More sets than the understudy remembers, so that they are new each time round. */
    private static final int SLOTS = 24;

    /** Enough for what runs once for each set to be compiled. */
    private static final int MIN_SHREDS = 400_000;

    private static final long QUIET_NS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long BURST_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(20);

    private final SyntheticChain chain = SyntheticChain.of(1, SETS_PER_SLOT);
    private final Random random = new Random(1);
    private final UnsafeBuffer bytes =
            new UnsafeBuffer(ByteBuffer.allocateDirect(2 * ShredView.SHREDS_PER_SET * UdpSocket.MAX_DATAGRAM));
    private final UdpSocket socket;
    private final Poller poller;
    private final ReceiveBatch inbox;
    private final SendBatch outbox;
    private final @Nullable CompilationMXBean compilers = ManagementFactory.getCompilationMXBean();
    private long forwarded;
    private long compiledMs;
    private long lastCompiledNs = System.nanoTime();

    private WarmUp(UdpSocket socket, Poller poller) {
        this.socket = socket;
        this.poller = poller;
        this.inbox = socket.newReceiveBatch(2 * ShredView.SHREDS_PER_SET);
        this.outbox = socket.newSendBatch(this);
        poller.add(socket);
    }

    /** Returns how many shreds came back. The directory is made and removed. */
    static long run(
            RelaySettings real, StreamService stream, boolean hasMesh, Path directory, BooleanSupplier isCancelled)
            throws IOException {
        Network network = Network.fastest();
        IoUtil.delete(directory.toFile(), true);
        try (UdpSocket socket = network.bind(new InetSocketAddress(IpLiteral.parse("127.0.0.1"), 0));
                Poller poller = network.newPoller()) {
            socket.requestReceiveBuffer(1 << 20);
            return new WarmUp(socket, poller)
                    .rehearse(real, stream, hasMesh, Files.createDirectory(directory), isCancelled);
        } finally {
            IoUtil.delete(directory.toFile(), true);
        }
    }

    @Override
    public void onSent(int token, int datagrams) {}

    @Override
    public void onFailed(int token, int datagrams) {}

    @SuppressWarnings("try") // The subscriber has only to run.
    private long rehearse(
            RelaySettings real, StreamService stream, boolean hasMesh, Path directory, BooleanSupplier isCancelled)
            throws IOException {
        long endNs = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(real.warmUpMs());
        try (Node node = Node.understudy(Settings.of(settings(real.threadingSettings(), directory)), stream)
                        .start();
                Node subscriber = hasMesh ? subscriberOf(node, stream, directory.resolve("subscriber")) : null) {
            List<List<SignedSet>> slots = new ArrayList<>();
            Endpoint feed = Endpoint.of(node.host().hotPath().feedAddresses().get(0));
            for (int slot = 0; System.nanoTime() - endNs < 0 && !isCancelled.getAsBoolean() && !isWarm(); slot++) {
                if (slot < SLOTS) {
                    slots.add(chain.next().sets());
                }
                for (SignedSet set : slots.get(slot % SLOTS)) {
                    send(impaired(set), feed);
                }
            }
        }
        return forwarded;
    }

    /** Whether enough has passed, and the compilers have fallen quiet. */
    private boolean isWarm() {
        long totalMs = compilers == null ? 0 : compilers.getTotalCompilationTime();
        if (totalMs - compiledMs > 5) {
            compiledMs = totalMs;
            lastCompiledNs = System.nanoTime();
        }
        return forwarded >= MIN_SHREDS && System.nanoTime() - lastCompiledNs > QUIET_NS;
    }

    /** So that the first mesh peer does not send the hot path back to the interpreter. */
    private Node subscriberOf(Node upstream, StreamService stream, Path directory) throws IOException {
        Host host = upstream.host();
        String peer =
                host.identity().pubkey() + "@127.0.0.1:" + host.ports().bound().get(Metrics.labelOf(PortRole.MESH));
        Map<String, String> own = Map.of("SOF_MESH_PEERS", peer, "SOF_THREADING", "shared");
        return Node.understudy(Settings.of(settings(own, Files.createDirectory(directory))), stream)
                .start();
    }

    private Map<String, String> settings(Map<String, String> own, Path directory) throws IOException {
        Path leaders = Files.write(
                directory.resolve("leaders"),
                LongStream.range(0, SLOTS)
                        .map(i -> ChainShape.DEFAULT_FIRST_SLOT + i)
                        .mapToObj(slot -> slot + " " + chain.leaderOf(slot))
                        .toList());
        Map<String, String> settings = new HashMap<>(own);
        settings.putAll(Map.of(
                "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS",
                "false",
                "SOF_UDP_RELAY_MAX_SENDS_PER_SEC",
                "10000000",
                "SOF_UDP_RELAY_MAX_SENDS_PER_PEER_PER_SEC",
                "10000000"));
        settings.putAll(Map.of(
                "SOF_DATA_DIR", directory.toString(),
                "SOF_BIND", "127.0.0.1:0",
                "SOF_BIND_IP", "127.0.0.1",
                "SOF_FORWARD_TO", Addresses.format(socket.localAddress()),
                "SOF_LEADER_SCHEDULE", leaders.toString(),
                "SOF_RELAY_CACHE_MAX_SHREDS", "256",
                "SOF_RELAY_CACHE_WINDOW_MS", "30",
                "SOF_INGEST_QUEUE_CAPACITY", "1024",
                "SOF_WARM_UP_MS", "0"));
        Arrays.stream(PortRole.values())
                .filter(role -> role != PortRole.GOSSIP)
                .forEach(role -> settings.put(role.setting(), "0"));
        return settings;
    }

    private List<byte[]> impaired(SignedSet set) {
        List<byte[]> datagrams = new ArrayList<>(set.shreds());
        if (random.nextInt(8) > 0) {
            Collections.shuffle(datagrams, random);
            datagrams.subList(0, random.nextInt(4)).clear();
        }
        datagrams.add(datagrams.get(0));
        // Seldom enough that we are only now and then a suspect, whose shreds take a slower way.
        if (random.nextInt(64) == 0 || forwarded < MIN_SHREDS / 20) {
            byte[] forged = datagrams.get(1).clone();
            forged[random.nextInt(random.nextBoolean() ? ShredView.DATA_HEADER_LENGTH : forged.length)] ^= 1;
            datagrams.add(random.nextInt(datagrams.size()), forged);
        }
        return datagrams;
    }

    /** In bursts of every size, each after the node has answered the last, so that the compilers get the core too. */
    private void send(List<byte[]> datagrams, Endpoint feed) {
        int burst = 1 << random.nextInt(2, 8);
        outbox.to(feed, 0);
        for (int i = 0; i < datagrams.size(); i++) {
            bytes.putBytes(i * UdpSocket.MAX_DATAGRAM, datagrams.get(i));
            outbox.add(bytes, i * UdpSocket.MAX_DATAGRAM, datagrams.get(i).length);
            if (i % burst == burst - 1) {
                outbox.flush();
            }
        }
        outbox.flush();
        poller.poll(BURST_WAIT_NS);
        for (int count = inbox.receive(); count > 0; count = inbox.receive()) {
            forwarded += count;
        }
    }
}
