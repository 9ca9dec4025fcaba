package dev.shredmesh.node.feature.gossip;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.shredmesh.gossip.codec.IpEcho;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.agrona.CloseHelper;
import org.agrona.concurrent.NoOpIdleStrategy;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** IP echo over real sockets. */
@Timeout(90)
class EchoTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final Metrics metrics = new Metrics();
    private final AtomicLong nowNs = new AtomicLong();
    private final Threads threads = new Threads(Throwable::printStackTrace);
    private volatile OptionalInt shredVersion = OptionalInt.of(4711);
    private GossipSockets sockets;
    private InetSocketAddress server;

    @BeforeEach
    void serve() throws IOException {
        sockets = GossipSockets.bind(Network.fastest(), new InetSocketAddress(LOOPBACK, 0));
        server = new InetSocketAddress(LOOPBACK, sockets.port());
        threads.add(
                new EchoServer(sockets.tcp(), sockets.udp().newSink(), () -> shredVersion, nowNs::get, metrics),
                NoOpIdleStrategy.INSTANCE);
        threads.start();
    }

    @AfterEach
    void stop() {
        threads.close();
        sockets.close();
    }

    @Test
    void aMajorityNeedsNoSilentEntrypointAndNamesTheAddressThatWeBound() throws Exception {
        InetAddress bindIp = IpLiteral.parse("127.0.0.2");
        try (ServerSocket silent = new ServerSocket(0, 1, LOOPBACK)) {
            EchoClient.Result result = new EchoClient(bindIp)
                    .ask(List.of(new InetSocketAddress(LOOPBACK, silent.getLocalPort()), server, server));
            assertThat(result.vote().replies()).containsOnly(new IpEcho.Reply(bindIp, 4711));
            assertThat(result.failures()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1111, 0})
    void theQuickestEntrypointDoesNotBeatTwoThatAgree(int quickest) throws Exception {
        shredVersion = OptionalInt.of(quickest);
        try (ServerSocket slow = new ServerSocket(0, 2, LOOPBACK)) {
            InetSocketAddress others = new InetSocketAddress(LOOPBACK, slow.getLocalPort());
            FutureTask<EchoClient.Result> asking =
                    new FutureTask<>(() -> new EchoClient(LOOPBACK).ask(List.of(server, others, others)));
            new Thread(asking).start();
            await().pollInterval(Duration.ofMillis(10)).until(() -> calls("answered") == 1);
            for (int i = 0; i < 2; i++) {
                try (Socket caller = slow.accept()) {
                    caller.getInputStream().readNBytes(IpEcho.REQUEST_LENGTH);
                    caller.getOutputStream().write(IpEcho.reply(new IpEcho.Reply(LOOPBACK, 4242)));
                }
            }
            assertThat(asking.get().vote().shredVersion(0, false)).isEqualTo(4242);
        }
    }

    @Test
    void aServerThatKnowsNoShredVersionGivesNoAnswer() throws InterruptedException {
        shredVersion = OptionalInt.empty();
        EchoClient.Result result = new EchoClient(LOOPBACK).ask(List.of(server));
        assertThat(result.vote().replies()).isEmpty();
        assertThat(result.failures()).singleElement().asString().contains(":" + server.getPort(), "without a reply");
    }

    @Test
    void theCallersPortsAreProbedBeforeTheReply() throws IOException {
        try (ServerSocket tcp = new ServerSocket(0, 1, LOOPBACK);
                UdpProbe udp = new UdpProbe()) {
            assertThat(call(request(tcp.getLocalPort(), udp.address().getPort())))
                    .hasSize(IpEcho.REPLY_LENGTH);
            assertThat(udp.awaitReceived(1)).containsExactly(new byte[1]);
            tcp.accept().close();
        }
        assertThat(call(request(NodeProcess.freePort(), 0))).isEmpty();
    }

    @Test
    void aRequestMayComeInPiecesButAnythingElseIsCutOff() throws IOException {
        try (Socket socket = new Socket(LOOPBACK, server.getPort())) {
            socket.setTcpNoDelay(true);
            for (byte piece : IpEcho.request()) {
                socket.getOutputStream().write(piece);
            }
            assertThat(socket.getInputStream().readAllBytes()).hasSize(IpEcho.REPLY_LENGTH);
        }
        assertThat(call("GET /abc HTTP/1.1\r\n\r\n".getBytes(US_ASCII))).isEmpty();
        assertThat(calls("malformed")).isOne();
    }

    @Test
    void idleConnectionsLockNobodyOutAndAreClosedInTime() throws IOException {
        List<Socket> idle = new ArrayList<>();
        try {
            for (int i = 0; i < EchoServer.MAX_CALLERS; i++) {
                idle.add(new Socket(LOOPBACK, server.getPort()));
            }
            assertThat(call(IpEcho.request())).hasSize(IpEcho.REPLY_LENGTH);
            assertThat(calls("displaced")).isOne();
            nowNs.addAndGet(TimeUnit.SECONDS.toNanos(5));
            for (Socket socket : idle) {
                assertThat(socket.getInputStream().read()).isNegative();
            }
        } finally {
            CloseHelper.closeAll(idle);
        }
    }

    private long calls(String outcome) {
        return metrics.value("sof_gossip_ip_echo_calls_total", "outcome", outcome);
    }

    private byte[] call(byte[] request) throws IOException {
        try (Socket socket = new Socket(LOOPBACK, server.getPort())) {
            socket.getOutputStream().write(request);
            return socket.getInputStream().readAllBytes();
        }
    }

    private static byte[] request(int tcpPort, int udpPort) {
        return ByteBuffer.wrap(IpEcho.request())
                .order(LITTLE_ENDIAN)
                .putShort(4, (short) tcpPort)
                .putShort(12, (short) udpPort)
                .array();
    }
}
