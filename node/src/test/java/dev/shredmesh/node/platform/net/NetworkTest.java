package dev.shredmesh.node.platform.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Both ways to the kernel are held to the same tests. */
class NetworkTest implements SendBatch.Results {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    private static final long PATIENCE_NS = NodeProcess.PATIENCE.toNanos();

    private final UnsafeBuffer bytes = new UnsafeBuffer(ByteBuffer.allocateDirect(4096));
    private final int[] sent = new int[3];
    private final int[] failed = new int[3];

    static Stream<Network> networks() {
        return Stream.of(Network.fastest(), Network.PORTABLE).distinct();
    }

    @BeforeEach
    void fill() {
        byte[] noise = new byte[bytes.capacity()];
        new Random(1).nextBytes(noise);
        bytes.putBytes(0, noise);
    }

    @Test
    void linuxTakesEpoll() {
        assumeTrue(System.getProperty("os.name").equals("Linux"));
        assertThat(Network.fastest()).isEqualTo(Network.EPOLL);
    }

    @ParameterizedTest
    @MethodSource("networks")
    void aBurstOfMixedLengthsArrivesWholeInOrderAndWithItsSource(Network network) throws IOException {
        try (UdpSocket from = network.bind(ANY_PORT);
                UdpSocket to = network.bind(ANY_PORT);
                Poller poller = network.newPoller()) {
            to.requestReceiveBuffer(4 << 20);
            Poller.Watch watch = poller.add(to);
            SendBatch batch = from.newSendBatch(this);
            batch.to(Endpoint.of(to.localAddress()), 1);
            List<ByteBuffer> expected = new ArrayList<>();
            for (int i = 0; i < 90; i++) {
                int length = i < 60 ? 1203 : new int[] {1228, 1228, 0, 1203, 1400, 1}[i % 6];
                batch.add(bytes, i, length / 2, bytes, i + length / 2, length - length / 2);
                expected.add(copy(bytes, i, length));
            }
            batch.flush();

            List<ByteBuffer> received = new ArrayList<>();
            ReceiveBatch inbox = to.newReceiveBatch(16);
            for (long startNs = System.nanoTime();
                    received.size() < 90 && System.nanoTime() - startNs < PATIENCE_NS; ) {
                poller.poll(PATIENCE_NS);
                if (watch.takeReady()) {
                    inbox.receive((source, buffer, offset, length) -> {
                        assertThat(source).isEqualTo(from.localAddress());
                        received.add(copy(buffer, offset, length));
                    });
                }
            }
            assertThat(received).isEqualTo(expected);
            assertThat(sent).containsExactly(0, 90, 0);
        }
    }

    @ParameterizedTest
    @MethodSource("networks")
    void aRefusedDestinationFailsAloneAndEveryDatagramIsAccountedFor(Network network) throws IOException {
        try (UdpSocket from = network.bind(ANY_PORT);
                UdpProbe probe = new UdpProbe()) {
            SendBatch batch = from.newSendBatch(this);
            boolean usedGso = batch.usesGso();
            List<InetSocketAddress> destinations = List.of(
                    new InetSocketAddress(InetAddress.getLoopbackAddress(), NodeProcess.freePort()),
                    ANY_PORT,
                    probe.address());
            for (int token = 0; token < 3; token++) {
                batch.to(Endpoint.of(destinations.get(token)), token);
                for (int i = 0; i < 10; i++) {
                    batch.add(bytes, 0, 1203);
                }
            }
            batch.flush();

            assertThat(probe.awaitReceived(10)).hasSize(10);
            assertThat(sent).containsExactly(10, 0, 10);
            assertThat(failed).containsExactly(0, 10, 0);
            assertThat(batch.usesGso()).isEqualTo(usedGso);
        }
    }

    /** The kernel refuses GSO on a socket without checksums, as it does on a device that cannot make them. */
    @Test
    void whereGsoIsRefusedEachDatagramIsSentAlone() throws IOException {
        assumeTrue(Network.fastest() == Network.EPOLL);
        try (LinuxUdpSocket from = (LinuxUdpSocket) Network.EPOLL.bind(ANY_PORT);
                UdpProbe probe = new UdpProbe()) {
            from.socket.setIntOpt(1, /* SO_NO_CHECK */ 11, 1);
            SendBatch batch = from.newSendBatch(this);
            assertThat(batch.usesGso()).isTrue();
            batch.to(Endpoint.of(probe.address()), 0);
            for (int i = 0; i < 20; i++) {
                batch.add(bytes, i, 1203);
                if (i % 10 == 9) {
                    batch.flush();
                }
            }

            assertThat(probe.awaitReceived(20).stream().map(ByteBuffer::wrap))
                    .containsExactlyElementsOf(IntStream.range(0, 20)
                            .mapToObj(i -> copy(bytes, i, 1203))
                            .toList());
            assertThat(sent[0]).isEqualTo(20);
            assertThat(batch.usesGso()).isFalse();
        }
    }

    @Test
    void theKernelsDropsAreCounted() throws IOException {
        assumeTrue(Network.fastest() == Network.EPOLL);
        try (UdpSocket to = Network.EPOLL.bind(ANY_PORT);
                UdpProbe probe = new UdpProbe()) {
            to.requestReceiveBuffer(8192);
            probe.send(to.localAddress(), Collections.nCopies(50, new byte[1203]));

            ReceiveBatch inbox = to.newReceiveBatch(64);
            AtomicLong taken = new AtomicLong();
            await().atMost(NodeProcess.PATIENCE).until(() -> taken.addAndGet(inbox.receive()) + to.kernelDrops() == 50);
            assertThat(to.kernelDrops()).isPositive();
        }
    }

    @Override
    public void onSent(int token, int datagrams) {
        sent[token] += datagrams;
    }

    @Override
    public void onFailed(int token, int datagrams) {
        failed[token] += datagrams;
    }

    private static ByteBuffer copy(DirectBuffer buffer, int offset, int length) {
        byte[] copy = new byte[length];
        buffer.getBytes(offset, copy);
        return ByteBuffer.wrap(copy);
    }
}
