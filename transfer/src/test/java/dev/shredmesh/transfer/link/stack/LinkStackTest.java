package dev.shredmesh.transfer.link.stack;

import static dev.shredmesh.transfer.link.stack.LoopbackNode.next;
import static dev.shredmesh.transfer.link.stack.LoopbackNode.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.wire.key.Identity;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** QUIC, TLS and the carrier on real sockets. */
class LinkStackTest {
    @TempDir
    Path directory;

    private final List<LoopbackNode> nodes = new ArrayList<>();
    private LoopbackNode a;
    private LoopbackNode b;

    @AfterEach
    void stop() {
        nodes.forEach(LoopbackNode::close);
    }

    @ParameterizedTest
    @EnumSource
    void messagesOfEverySizeArriveWholeAndBeforeTheClose(Purpose traffic) throws Exception {
        direct();
        LoopbackNode.End near = a.open(b, traffic);
        List<byte[]> sent = IntStream.of(1, 2048, 2049, 70_000, Stream.MAX_MESSAGE_BYTES, 3)
                .mapToObj(LinkStackTest::noise)
                .toList();
        sent.forEach(near::send);
        near.run(Stream::close);

        LoopbackNode.End far = next(b.accepted);
        assertThat(soon(far.closed)).isEqualTo(LinkFailure.CLOSED);
        for (byte[] message : sent) {
            assertThat(Arrays.mismatch(next(far.messages), message)).isEqualTo(-1);
        }
        assertThat(far.ask(Stream::peer)).isEqualTo(a.key());
        assertThat(near.ask(Stream::path)).isEqualTo(PathKind.LAN);
        assertThat(near.closed).isNotDone();
        assertThat(a.metrics.value("sof_link_tcp_fallbacks_total")).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void aFullStreamSaysSoAndLosesNothing(Purpose traffic) throws Exception {
        direct();
        LoopbackNode.End near = a.open(b, traffic);
        byte[] message = noise(256 << 10);
        soon(near.opened);
        CompletableFuture<Void> stall = new CompletableFuture<>();
        b.loop.execute(() -> soon(stall));
        int sent = near.ask(stream -> {
            int count = 0;
            for (; stream.isWritable() && count < 200; count++) {
                stream.send(Unpooled.wrappedBuffer(message));
            }
            return count;
        });
        stall.complete(null);
        assertThat(sent).isLessThan(200);
        assertThat(near.writable.tryAcquire(40, TimeUnit.SECONDS)).isTrue();
        near.run(Stream::close);

        LoopbackNode.End far = next(b.accepted);
        assertThat(soon(far.closed)).isEqualTo(LinkFailure.CLOSED);
        assertThat(far.messages).hasSize(sent);
    }

    @Test
    void endedStreamsFreeTheirPlacesHoweverTheyEnd() throws Exception {
        direct();
        for (int i = 0; i < 600; i++) {
            LoopbackNode.End near = a.open(b, Purpose.CONTROL);
            near.send(noise(10));
            LoopbackNode.End far = next(b.accepted);
            boolean isAborted = i / 150 % 2 == 1;
            (i < 300 ? near : far).run(isAborted ? Stream::abort : Stream::close);
            assertThat(soon((i < 300 ? far : near).closed).kind())
                    .isEqualTo(isAborted ? LinkFailure.Kind.LOST : LinkFailure.Kind.CLOSED);
        }
    }

    @Test
    void anAbortedTcpStreamIsLostAtTheOtherEnd() throws Exception {
        direct();
        LoopbackNode.End near = a.open(b, Purpose.BULK);
        near.send(noise(10));
        next(b.accepted).run(Stream::abort);

        assertThat(soon(near.closed).kind()).isEqualTo(LinkFailure.Kind.LOST);
    }

    @Test
    void bulkFallsBackToQuicWhereTcpIsClosed() throws Exception {
        a = node(false, true);
        b = node(false, false);
        a.add("b", b, true);
        b.add("a", a, false);

        a.open(b, Purpose.BULK).send(noise(5));

        assertThat(next(next(b.accepted).messages)).isEqualTo(noise(5));
        assertThat(a.metrics.value("sof_link_tcp_fallbacks_total")).isOne();
    }

    @Test
    void aNodeThatWasNotAddedIsToldHowToBe() throws Exception {
        direct();
        b.peers.remove("a");

        LinkFailure failure = soon(a.open(b, Purpose.BULK).closed);

        assertThat(failure.kind()).isEqualTo(LinkFailure.Kind.REFUSED);
        assertThat(failure.message()).contains("peer add NAME " + a.key());
        assertThat(b.accepted).isEmpty();
    }

    @Test
    void aStrangerGetsNoStreamThroughACarrier() throws Exception {
        relayed(false);
        b.peers.remove("a");

        assertThat(soon(a.open(b, Purpose.CONTROL).closed).kind()).isEqualTo(LinkFailure.Kind.REFUSED);
        assertThat(b.accepted).isEmpty();
    }

    @Test
    void anotherKeyAtThePeersAddressIsRefused() throws Exception {
        direct();
        LoopbackNode other = node(false, true);
        other.add("a", a, false);
        a.peers.add(new KnownPeer("b", b.key(), other.address()));

        assertThat(soon(a.open(b, Purpose.CONTROL).closed).message()).contains("another key");
    }

    @Test
    void removingAPeerEndsItsStreams() throws Exception {
        direct();
        LoopbackNode.End near = a.open(b, Purpose.CONTROL);
        near.send(noise(1));
        LoopbackNode.End far = next(b.accepted);

        b.peers.remove("a");
        b.stack.disconnect(a.key());

        assertThat(soon(near.closed).kind()).isEqualTo(LinkFailure.Kind.REFUSED);
        assertThat(soon(far.closed).kind()).isEqualTo(LinkFailure.Kind.REFUSED);
    }

    @Test
    void aPeerWithNoAddressIsReachedOverTheConnectionThatItMade() throws Exception {
        direct();
        assertThat(soon(b.open(a, Purpose.CONTROL).closed).message()).contains("no way to reach a");
        soon(a.open(b, Purpose.CONTROL).opened);

        b.open(a, Purpose.BULK).send(noise(7));

        assertThat(next(next(a.accepted).messages)).isEqualTo(noise(7));
    }

    @Test
    @Tag("slow")
    void simultaneousDialsSettleOnOneConnectionAndCutNoStream() throws Exception {
        direct();
        b.add("a", a, true);
        LoopbackNode.End fromA = a.open(b, Purpose.BULK);
        LoopbackNode.End fromB = b.open(a, Purpose.BULK);
        fromA.send(noise(1));
        fromB.send(noise(1));
        assertThat(CompletableFuture.anyOf(fromA.closed, fromB.closed)
                        .completeOnTimeout("open", 5, TimeUnit.SECONDS)
                        .join())
                .isEqualTo("open");
        fromA.run(Stream::close);
        fromB.run(Stream::close);

        a.until(now -> now.tunnels().size() == 1);
        b.until(now -> now.tunnels().size() == 1);

        assertThat(soon(a.stack.snapshot()).tunnels().get(0).isInbound())
                .isNotEqualTo(soon(b.stack.snapshot()).tunnels().get(0).isInbound());
    }

    @Test
    void aRelayedStreamIsChargedStopsAtTheBudgetAndWorksAgainAfterExtend() throws Exception {
        LoopbackNode carrier = relayed(false);
        carrier.stack.withCarrier(server -> server.grant(b.key(), 1_000_000, 60_000));
        LoopbackNode.End near = a.open(b, Purpose.BULK);
        assertThat(near.ask(Stream::path)).isEqualTo(PathKind.RELAYED);
        assertThat(near.preflight(3 << 20).warning()).contains("no grant");

        near.send(noise(3 << 20));

        assertThat(soon(near.closed).kind()).isEqualTo(LinkFailure.Kind.CARRIER_LIMIT);
        assertThat(soon(near.closed).message()).contains("budget of b is used up", "relay extend " + b.key());
        carrier.stack.withCarrier(server -> server.extend(b.key(), OptionalLong.of(50_000_000), 60_000));
        a.open(b, Purpose.BULK).send(noise(3 << 20));
        assertThat(Arrays.mismatch(next(next(b.accepted).messages), noise(3 << 20)))
                .isEqualTo(-1);
        assertThat(carrier.stack.withCarrier(CarrierServer::grants).get(0).usedBytes())
                .isGreaterThan(3L << 20);
    }

    @Test
    void anOpenStreamMovesToTheDirectPathAndThenTheCircuitCloses() throws Exception {
        LoopbackNode carrier = relayed(true);
        LoopbackNode.End near = a.open(b, Purpose.CONTROL);
        near.send(noise(1));
        LoopbackNode.End far = next(b.accepted);
        assertThat(near.preflight(1L << 40)).isEqualTo(Preflight.CLEAR);

        carrier.until(now -> now.served().circuits() == 0);
        near.send(noise(2 << 20));

        assertThat(next(far.messages)).hasSize(1);
        assertThat(next(far.messages)).hasSize(2 << 20);
        assertThat(carrier.metrics.value("sof_circuit_forwarded_bytes_total")).isBetween(1L, 64_000L);
    }

    private void direct() throws IOException {
        a = node(false, true);
        b = node(false, true);
        a.add("b", b, true);
        b.add("a", a, false);
    }

    /** Without private addresses there is nothing on loopback to punch to. */
    private LoopbackNode relayed(boolean allowPrivate) throws Exception {
        LoopbackNode carrier = node(false, true);
        a = node(allowPrivate, true);
        b = node(allowPrivate, true);
        a.add("b", b, false);
        b.add("a", a, false);
        a.reserveAt(carrier);
        b.reserveAt(carrier);
        return carrier;
    }

    private LoopbackNode node(boolean allowPrivate, boolean useTcp) throws IOException {
        LoopbackNode node = new LoopbackNode(directory, Identity.generate(), 0, allowPrivate, useTcp);
        nodes.add(node);
        return node;
    }

    private static byte[] noise(int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(length).nextBytes(bytes);
        return bytes;
    }
}
