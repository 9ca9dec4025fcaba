package dev.shredmesh.transfer.link.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.shredmesh.gossip.mesh.MeshPaths;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.stack.NoMesh;
import dev.shredmesh.transfer.link.tunnel.Internet.Nat;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UpgradeTest {
    private Internet net;
    private SimulatedCarrier carrier;
    private SimulatedNode a;
    private SimulatedNode b;

    @Property(tries = 25, seed = "1")
    void coneNatsGoDirectDespiteLossAndThenTheCircuitCloses(@ForAll long seed) {
        build(seed, Nat.CONE, Nat.CONE);
        net.loss = 0.1;

        SimulatedNode.User call = a.connect(b);

        net.until(() -> call.isDirect() && b.lastInbound().isDirect(), 10);
        assertThat(carrier.server.status().circuits()).isOne();
        net.until(() -> carrier.server.status().circuits() == 0, 5);
        assertThat(call.tunnel.directAddress()).isEqualTo(b.socket.address);
        assertThat(carrier.server.status().forwardedBytes()).isLessThan(20_000);
        net.run(30);
        assertThat(call.failure).isNull();
    }

    @Test
    void bothEndsBeginToPunchAtTheSameMoment() {
        build(1, Nat.CONE, Nat.CONE);
        a.socket.delayNs = 70_000_000;
        a.connect(b);
        net.run(3);

        assertThat(firstPunchNs(a)).isCloseTo(firstPunchNs(b), within(1_000_000L));
    }

    @ParameterizedTest
    @CsvSource({"SYMMETRIC, SYMMETRIC", "SYMMETRIC, CONE", "CONE, SYMMETRIC"})
    void aSymmetricNatIsNotPunched(Nat first, Nat second) {
        build(1, first, second);
        SimulatedNode.User call = a.connect(b);
        call.sendKilobytes(5);
        net.run(100);

        assertThat(net.count(PacketType.PUNCH)).isZero();
        assertThat(a.tunnels.status().get(0).upgrade()).isEqualTo("symmetric_nat");
        assertThat(b.lastInbound().receivedBytes).isEqualTo(5000);
    }

    @ParameterizedTest
    @CsvSource({"SYMMETRIC, NONE", "NONE, SYMMETRIC"})
    void aSymmetricNatStillReachesAHostWithNone(Nat first, Nat second) {
        build(1, first, second);
        SimulatedNode.User call = a.connect(b);

        net.until(() -> call.isDirect() && b.lastInbound().isDirect(), 2);
    }

    @Test
    void nothingIsSentToAPrivateAddress() {
        build(1, Nat.CONE, Nat.CONE);
        a.connect(b);
        net.run(5);

        assertThat(net.log).noneMatch(flight -> Addresses.isPrivate(flight.to().getAddress()));
    }

    @Test
    void aRunningFlowLosesNothingWhenALaterRoundMovesIt() {
        build(1, Nat.CONE, Nat.CONE);
        carrier.server.grant(a.key(), Grant.UNLIMITED, Grant.UNLIMITED);
        net.drop = flight -> flight.joins(a.ip(), b.ip());
        SimulatedNode.User call = a.connect(b);
        assertThat(call.preflight(1000)).isEqualTo(Preflight.CLEAR);
        assertThat(b.metrics.value("sof_link_upgrades_total", "outcome", "failed"))
                .isOne();

        net.drop = flight -> false;
        for (int i = 0; i < 4000; i++) {
            call.sendKilobytes(1);
            net.run(0.01);
        }
        net.run(1);

        assertThat(call.isDirect()).isTrue();
        assertThat(carrier.server.status().circuits()).isZero();
        assertThat(b.inbound).singleElement().matches(user -> user.receivedBytes == 4_000_000);
    }

    @Test
    void aDirectPathThatKeepsDyingIsTriedLessAndLessOften() {
        build(1, Nat.CONE, Nat.CONE);
        carrier.server.grant(a.key(), Grant.UNLIMITED, Grant.UNLIMITED);
        net.drop = flight -> flight.joins(a.ip(), b.ip())
                && flight.type() != PacketType.PUNCH
                && flight.type() != PacketType.PUNCH_ACK;
        SimulatedNode.User call = a.connect(b);

        net.run(1000);

        assertThat(call.failure).isNull();
        // No wait, and then waits of 30, 60, 120, 240 and 480 s; with no cooldown there would be some two hundred.
        assertThat(b.metrics.value("sof_link_upgrades_total", "outcome", "direct"))
                .isBetween(5L, 7L);
        assertThat(call.carrier()).isEqualTo(carrier.key());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anEndWithANewAddressAndNoGrantIsPunchedAgain(boolean isCaller) {
        build(1, Nat.CONE, Nat.CONE);
        SimulatedNode.User call = a.connect(b);
        net.run(5);

        (isCaller ? a : b).socket.moveTo("90.0.0.1");

        net.until(() -> b.metrics.value("sof_link_upgrades_total", "outcome", "direct") == 2, 14);
        net.run(1);
        call.sendKilobytes(500);
        net.run(1);
        assertThat(call.failure).isNull();
        assertThat(b.lastInbound().receivedBytes).isEqualTo(500_000);
    }

    @Test
    void payloadThatSpendsTheAllowanceAfterALostDirectPathIsWorthAnotherTry() {
        build(1, Nat.CONE, Nat.CONE);
        SimulatedNode.User call = a.connect(b);
        net.run(5);
        a.socket.moveTo("90.0.0.1");
        net.until(() -> !call.isDirect(), 14);

        call.sendKilobytes(500);
        net.run(1);

        assertThat(call.failure.kind()).isEqualTo(LinkFailure.Kind.LOST);
        assertThat(b.lastInbound().failure.kind()).isEqualTo(LinkFailure.Kind.LOST);
        SimulatedNode.User again = a.connect(b);
        net.until(again::isDirect, 2);
    }

    @ParameterizedTest
    @CsvSource({"1500, true", "1499, false"})
    void aPathIsWideOnlyIfFullPacketsPass(int mtu, boolean isWide) {
        build(1, Nat.CONE, Nat.NONE);
        net.drop = flight -> 38 + flight.body().length > mtu;

        assertThat(a.settle(a.dial(new Tunnels.Call(b.key(), b.socket.address, false))).tunnel)
                .satisfies(tunnel -> {
                    net.run(1);
                    assertThat(tunnel.isWide()).isEqualTo(isWide);
                });
    }

    @Test
    void aPathInDoubtIsWideOnlyIfFullPacketsPassAgain() {
        build(1, Nat.CONE, Nat.NONE);
        Tunnel tunnel = a.settle(a.dial(new Tunnels.Call(b.key(), b.socket.address, false))).tunnel;
        net.until(tunnel::isWide, 1);

        net.drop = flight -> flight.body().length > 1400;
        for (int i = 0; i < 5; i++) {
            tunnel.doubtWidth();
            net.run(1);
            assertThat(tunnel.isWide()).isFalse();
        }

        net.drop = flight -> false;
        tunnel.doubtWidth();
        net.until(tunnel::isWide, 1);
    }

    @Test
    void aPathThatNarrowsEndsTheConnectionAndALossyOneDoesNot() {
        build(1, Nat.CONE, Nat.NONE);
        SimulatedNode.User call = a.settle(a.dial(new Tunnels.Call(b.key(), b.socket.address, false)));
        net.loss = 0.1;
        for (int i = 0; i < 1000; i++) {
            call.tunnel.send(Packets.body().writeZero(1350));
            net.run(0.5);
        }
        assertThat(call.failure).isNull();

        net.loss = 0;
        net.drop = flight -> flight.body().length > 1242;
        call.tunnel.send(Packets.body().writeZero(1350));

        net.until(() -> call.failure != null, 8);
        assertThat(call.failure.kind()).isEqualTo(LinkFailure.Kind.LOST);
        assertThat(call.failure.message()).contains("no longer carries datagrams of 1350 bytes");
    }

    @Test
    void anAddressThatAnswersBeatsEveryCarrier() {
        build(1, Nat.CONE, Nat.NONE);
        b.socket.delayNs = 100_000_000;

        SimulatedNode.User call = a.settle(a.dial(new Tunnels.Call(b.key(), b.socket.address, false)));
        net.run(1);

        assertThat(call.isDirect()).isTrue();
        assertThat(carrier.server.status().forwardedBytes()).isZero();
        assertThat(carrier.server.status().circuits()).isZero();
    }

    @Test
    void aRestartedPeerEndsTheOldTunnelAtOnce() {
        build(1, Nat.CONE, Nat.NONE);
        SimulatedNode.User call = a.settle(a.dial(new Tunnels.Call(b.key(), b.socket.address, false)));
        b.socket.isDead = true;
        b = new SimulatedNode(net, "82.0.0.1", Nat.NONE, PathSettings.DEFAULTS, b.identity);

        net.until(() -> call.failure != null, 2);

        assertThat(call.failure.kind()).isEqualTo(LinkFailure.Kind.LOST);
    }

    @Test
    void theMeshSocketsOfStrangersArePunchedAtTheirObservedAddresses() {
        build(1, Nat.CONE, Nat.CONE);
        a.added.clear();
        b.added.clear();
        Map<Pubkey, InetSocketAddress> punched = new HashMap<>();
        a.mesh = mesh(new InetSocketAddress(a.ip(), 1111), punched);
        b.mesh = mesh(new InetSocketAddress(b.ip(), 2222), punched);

        seeker(a).onUnreachable(b.key(), true);
        net.run(5);

        assertThat(punched)
                .isEqualTo(Map.of(
                        a.key(), new InetSocketAddress(a.ip(), 1111), b.key(), new InetSocketAddress(b.ip(), 2222)));
        assertThat(a.metrics.value("sof_link_mesh_upgrades_total", "outcome", "direct"))
                .isOne();
    }

    @Test
    void aStrangerCannotAimPunchesAtAThirdParty() {
        build(1, Nat.CONE, Nat.CONE);
        b.added.clear();
        Map<Pubkey, InetSocketAddress> punched = new HashMap<>();
        a.mesh = mesh(new InetSocketAddress("99.9.9.9", 53), new HashMap<>());
        b.mesh = mesh(new InetSocketAddress(b.ip(), 2222), punched);

        seeker(a).onUnreachable(b.key(), false);
        net.run(10);

        assertThat(b.inbound).hasSize(1);
        assertThat(punched).isEmpty();
    }

    private void build(long seed, Nat first, Nat second) {
        net = new Internet(seed);
        carrier = new SimulatedCarrier(net, "70.0.0.1");
        a = new SimulatedNode(net, "81.0.0.1", first).pin(carrier);
        b = new SimulatedNode(net, "82.0.0.1", second).pin(carrier);
        a.befriend(b);
        net.run(1);
    }

    private long firstPunchNs(SimulatedNode node) {
        return net.log.stream()
                .filter(flight ->
                        flight.type() == PacketType.PUNCH && flight.from().equals(node.socket.address))
                .findFirst()
                .orElseThrow()
                .atNs();
    }

    private static MeshSeeker seeker(SimulatedNode node) {
        return new MeshSeeker(
                node.tunnels,
                (peer, isSelfChosen, answer) -> node.dial(new Tunnels.Call(peer, null, isSelfChosen)).onReady = answer);
    }

    private static MeshPaths mesh(InetSocketAddress observed, Map<Pubkey, InetSocketAddress> punched) {
        return new NoMesh() {
            @Override
            public CompletableFuture<InetSocketAddress> observe(InetSocketAddress meshAddress) {
                return CompletableFuture.completedFuture(observed);
            }

            @Override
            public CompletableFuture<Boolean> punch(Pubkey peer, InetSocketAddress address) {
                punched.put(peer, address);
                return CompletableFuture.completedFuture(true);
            }
        };
    }
}
