package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HandshakeTest {
    private static final InetSocketAddress ELSEWHERE = SimulatedNetwork.address(999, 1);

    private final TestMesh net = new TestMesh();
    private final Node edge = net.node();
    private final Node home = net.node();

    @Test
    void x25519GivesThePublishedSecretAndRefusesASmallOrder() {
        HexFormat hex = HexFormat.of();
        // RFC 7748, section 6.1.
        byte[] alice = hex.parseHex("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a");
        byte[] bob = hex.parseHex("5dab087e624a8a4b79e17f8b83800ee66f3bb1292618b6fd1c2f8b27ff88e0eb");

        assertThat(hex.formatHex(KeyExchange.X25519.multiply(alice, KeyExchange.X25519.publicKey(bob))))
                .isEqualTo("4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742");
        assertThat(KeyExchange.X25519.multiply(alice, new byte[32])).isNull();
    }

    @Test
    void bothEndsLearnTheOthersKeyAndFreeCapacityFromMessagesOfTheDocumentedShape() {
        home.subscribeTo(edge);

        assertThat(edge.subscribers()).containsExactly(home.key);
        assertThat(home.upstreams()).containsExactly(edge.key);
        assertThat(home.mesh.status().upstreams().get(0).freeSeats()).isEqualTo(7);
        assertThat(home.sent).extracting(HandshakeTest::shape).containsExactly("d50103:64", "d50105:200", "d50108:45");
        assertThat(edge.sent).extracting(HandshakeTest::shape).containsExactly("d50104:54", "d50106:112", "d50109:59");
    }

    @Test
    void anUnprovenAddressGetsFewerBytesThanItSentAndNoShred() {
        home.tamper = datagram -> TestMesh.is(Kind.HELLO, datagram) ? datagram : null;
        home.subscribeTo(edge);
        net.inject(ELSEWHERE, edge, home.sent(Kind.JOIN).get(0));
        net.inject(ELSEWHERE, edge, Arrays.copyOf(home.sent(Kind.HELLO).get(0), 63));
        net.lead(1, 10, edge);

        assertThat(edge.rejected(Rejection.BAD_COOKIE)).isOne();
        assertThat(edge.subscribers()).isEmpty();
        assertThat(edge.sent).singleElement().satisfies(cookie -> assertThat(cookie)
                .hasSizeLessThan(64));
    }

    @Test
    void aJoinCannotBeReplayedSoonOrLate() {
        home.subscribeTo(edge);
        home.mesh.close(home.now());
        net.run(5);

        net.inject(home.address, edge, home.sent(Kind.JOIN).get(0));
        net.run(6000);
        net.inject(home.address, edge, home.sent(Kind.JOIN).get(0));

        assertThat(edge.rejected(Rejection.REPLAYED)).isOne();
        assertThat(edge.rejected(Rejection.BAD_COOKIE)).isOne();
        assertThat(edge.sent(Kind.WELCOME)).hasSize(1);
    }

    @Test
    void neitherEndCanClaimAKeyThatItDoesNotHold() {
        Node falseHome = net.node(setup -> setup.signer = posingAs(home.key)).subscribeTo(edge);
        Node falseEdge = net.node(setup -> setup.signer = posingAs(edge.key));
        home.subscribeTo(falseEdge);
        net.lead(1, 10, edge, falseEdge);

        assertThat(edge.rejected(Rejection.BAD_SIGNATURE)).isOne();
        assertThat(home.rejected(Rejection.BAD_SIGNATURE)).isOne();
        assertThat(home.upstreams()).isEmpty();
        assertThat(home.delivered).isEmpty();
        assertThat(falseHome.delivered).isEmpty();
    }

    @Test
    void aWrongKeyAnotherVersionAndSilenceAreEachExplained() {
        home.mesh.pin(TestKeys.identity(99).pubkey(), edge.address, home.now());
        Node newer = net.node();
        newer.tamper = datagram -> {
            datagram[1] = 2;
            return datagram;
        };
        newer.subscribeTo(edge);
        Node lost = net.node();
        lost.mesh.pin(edge.key, ELSEWHERE, lost.now());
        net.run(3500);

        assertThat(home.mesh.warnings()).singleElement().asString().contains("another key");
        assertThat(newer.mesh.warnings()).singleElement().asString().contains("another version");
        assertThat(lost.mesh.warnings()).singleElement().asString().contains("does not answer", "SOF_MESH_PORT");
    }

    @Test
    void controlMessagesCannotBeForgedReplayedOrMovedEvenWithTheSessionId() {
        home.subscribeTo(edge);
        byte[] lease = home.sent(Kind.LEASE).get(0);

        net.inject(home.address, edge, lease);
        net.inject(ELSEWHERE, edge, lease);
        net.inject(home.address, edge, as(Kind.LEAVE, lease));
        net.inject(edge.address, home, as(Kind.CLOSE, edge.sent(Kind.GRANT).get(0)));
        net.inject(edge.address, home, as(Kind.REFUSE, lease));

        assertThat(Stream.of(Rejection.REPLAYED, Rejection.WRONG_ADDRESS, Rejection.BAD_SEAL)
                        .map(edge::rejected))
                .containsOnly(1L);
        assertThat(home.rejected(Rejection.BAD_SEAL)).isEqualTo(2);
        assertThat(edge.subscribers()).containsExactly(home.key);
        assertThat(home.upstreams()).containsExactly(edge.key);
    }

    @Property(tries = 50)
    void sealedMessagesPassOnceEachInAnyOrder(@ForAll long seed) {
        Session sender = new Session(1, new byte[32]);
        Session receiver = new Session(1, new byte[32]);
        List<byte[]> messages = new ArrayList<>();
        for (int i = 0; i < 64; i++) {
            messages.addAll(Collections.nCopies(
                    2, sender.seal(sender.start(Kind.LEASE, 0)).soFar()));
        }
        Collections.shuffle(messages, new Random(seed));

        assertThat(messages.stream()
                        .filter(bytes ->
                                receiver.open(Message.copyOf(new UnsafeBuffer(bytes), 0, bytes.length)) == null)
                        .toList())
                .hasSize(64)
                .doesNotHaveDuplicates();
    }

    @Test
    void aLeaseLastsWhileItIsRenewedAndTheStreamEndsWithIt() {
        home.subscribeTo(edge);
        net.run(20_000);
        assertThat(edge.sent(Kind.WELCOME)).hasSize(1);

        home.tamper = datagram -> null;
        net.run(6300);
        net.lead(1, 10, edge);

        assertThat(edge.subscribers()).isEmpty();
        assertThat(edge.sent(Kind.SHRED)).isEmpty();
        assertThat(edge.metrics.value("sof_mesh_expired_leases_total")).isOne();
    }

    @ParameterizedTest
    @EnumSource(names = {"HELLO", "COOKIE", "JOIN", "WELCOME", "LEASE", "GRANT"})
    void theLossOfAnyOneMessageOnlyDelaysTheSession(Kind lost) {
        AtomicBoolean isLost = new AtomicBoolean();
        home.tamper = datagram -> TestMesh.is(lost, datagram) && !isLost.getAndSet(true) ? null : datagram;
        edge.tamper = home.tamper;
        home.subscribeTo(edge);
        net.run(1100);

        assertThat(net.lead(1, 10, edge)).containsExactlyElementsOf(home.delivered);
    }

    @Test
    void aRestartedUpstreamIsFoundAgain() {
        home.subscribeTo(edge);
        edge.tamper = datagram -> null;
        Node restarted = net.node(setup -> {
            setup.signer = TestKeys.identity(1);
            setup.address = edge.address;
        });
        net.run(5500);

        assertThat(net.lead(1, 10, restarted)).containsExactlyElementsOf(home.delivered);
    }

    @Test
    void aFloodOfJoinsFromOneHostIsNotAllChecked() {
        IntStream.range(0, 20)
                .forEach(port -> net.node(setup -> setup.address = SimulatedNetwork.address(999, 1 + port))
                        .mesh
                        .pin(edge.key, edge.address, edge.now()));
        home.subscribeTo(edge);

        assertThat(edge.rejected(Rejection.RATE_LIMITED)).isEqualTo(8);
        assertThat(edge.subscribers()).hasSize(3).contains(home.key);
    }

    @Test
    void noMangledMessageThrowsOrEndsTheSession() {
        home.subscribeTo(edge);
        List<byte[]> samples =
                Stream.concat(home.sent.stream(), edge.sent.stream()).toList();
        Random random = new Random(1);
        for (int i = 0; i < 2000; i++) {
            byte[] sample = samples.get(random.nextInt(samples.size()));
            byte[] mangled = Arrays.copyOf(sample, random.nextBoolean() ? sample.length : random.nextInt(1300));
            if (mangled.length > 3) {
                // Never a shred's kind: with the session's id, that would be the upstream's own forgery.
                mangled[2] = (byte) (3 + random.nextInt(14));
                mangled[3 + random.nextInt(mangled.length - 3)] ^= (byte) random.nextInt(256);
            }
            net.inject(home.address, edge, mangled);
            net.inject(edge.address, home, mangled);
        }

        assertThat(edge.rejected(Rejection.MALFORMED)).isPositive();
        assertThat(edge.sent(Kind.WELCOME)).hasSize(1);
        assertThat(net.lead(1, 10, edge)).containsExactlyElementsOf(home.delivered);
    }

    private static String shape(byte[] datagram) {
        return HexFormat.of().formatHex(datagram, 0, 3) + ":" + datagram.length;
    }

    private static byte[] as(Kind kind, byte[] datagram) {
        byte[] changed = datagram.clone();
        changed[2] = (byte) kind.code;
        return changed;
    }

    private static Signer posingAs(Pubkey key) {
        return new Signer() {
            @Override
            public Pubkey pubkey() {
                return key;
            }

            @Override
            public byte[] sign(byte[] message, int offset, int length) {
                return TestKeys.identity(200).sign(message, offset, length);
            }
        };
    }
}
