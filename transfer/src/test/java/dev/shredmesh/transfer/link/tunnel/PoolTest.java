package dev.shredmesh.transfer.link.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.gossip.peer.Subnet;
import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.pool.CarrierPool;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.tunnel.Internet.Nat;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoolTest {
    private Internet net = new Internet(5);

    @Property(tries = 8, seed = "2")
    void aFloodFromOneSubnetTakesOnePlace(@ForAll long seed) {
        SimulatedNode node = flooded(seed);

        assertThat(node.tunnels.pool().all()).hasSizeLessThanOrEqualTo(CarrierPool.MAX_CANDIDATES);
        assertThat(node.tunnels.pool().reserved().stream().map(carrier -> Subnet.of(carrier.address())))
                .hasSize(4)
                .doesNotHaveDuplicates();
        assertThat(node.metrics.value("sof_circuit_pool_choices_total", "reason", "new_network"))
                .isEqualTo(4);
    }

    @Test
    void oneSeedMakesOneChoice() {
        assertThat(flooded(9).reserved())
                .isEqualTo(flooded(9).reserved())
                .isNotEqualTo(flooded(10).reserved());
    }

    @Test
    void aCarrierNeedsTwoSourcesAndTheTargetIsNotOne() {
        SimulatedCarrier carrier = new SimulatedCarrier(net, "70.0.0.1");
        SimulatedNode node = new SimulatedNode(net, "81.0.0.1", Nat.CONE);
        CarrierPool pool = node.tunnels.pool();
        Pubkey target = net.identity().pubkey();
        Pubkey other = net.identity().pubkey();

        pool.offer(carrier.advert(), net.identity().pubkey(), new InetSocketAddress("90.1.0.1", 1), false);
        pool.offer(carrier.advert(), net.identity().pubkey(), new InetSocketAddress("90.1.7.7", 1), false);
        net.run(3);
        assertThat(net.log).isEmpty();
        assertThat(pool.rank(other, false)).isEmpty();

        pool.offer(carrier.advert(), target, new InetSocketAddress("82.0.0.1", 1), false);
        assertThat(pool.rank(other, false)).hasSize(1);
        assertThat(pool.rank(target, false)).isEmpty();

        node.hearOf(carrier);
        assertThat(pool.rank(target, false)).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "10.1.2.3", "192.168.0.9", "169.254.1.1", "224.0.0.1", "0.0.0.0", "fd00::1"})
    void anAdvertOfAnUnusableAddressIsRefused(String ip) {
        SimulatedNode node = new SimulatedNode(net, "81.0.0.1", Nat.CONE);
        RelayAdvert advert = new RelayAdvert(net.identity().pubkey(), new InetSocketAddress(ip, 7000), 9, true, 60);

        node.tunnels.pool().offer(advert, advert.relay(), advert.address(), true);

        assertThat(node.tunnels.pool().all()).isEmpty();
        assertThat(node.metrics.value("sof_circuit_pool_refused_adverts_total")).isOne();
    }

    @Test
    void aCarrierWhoseAdvertLapsesIsReleased() {
        SimulatedCarrier carrier = new SimulatedCarrier(net, "70.0.0.1");
        SimulatedNode node = new SimulatedNode(net, "81.0.0.1", Nat.CONE);
        node.hearOf(carrier);
        net.run(590);
        assertThat(node.reserved()).hasSize(1);
        assertThat(node.tunnels.pool().all().get(0).advert().orElseThrow().ttlSeconds())
                .isEqualTo(10);

        net.run(15);

        assertThat(node.tunnels.pool().all()).isEmpty();
        assertThat(carrier.server.status().reservations()).isZero();
    }

    @Test
    void aCarrierThatNeverAnswersIsBackedOffAndThenQuarantined() {
        SimulatedCarrier carrier = new SimulatedCarrier(net, "70.0.0.1");
        carrier.socket.isDead = true;
        SimulatedNode node = new SimulatedNode(net, "81.0.0.1", Nat.CONE);
        node.hearOf(carrier);

        net.run(300);

        assertThat(node.view(carrier).state()).isEqualTo("quarantined");
        assertThat(net.count(PacketType.HELLO)).isEqualTo(30);
    }

    @Property(tries = 10, seed = "3")
    void aCarrierThatAcceptsAndThenThrottlesLosesItsScoreAndItsTunnel(@ForAll long seed) {
        net = new Internet(seed);
        List<SimulatedCarrier> carriers = carriers(3);
        SimulatedNode a = node("81.0.0.1", Nat.SYMMETRIC, carriers);
        SimulatedNode b = node("82.0.0.1", Nat.SYMMETRIC, carriers);
        a.befriend(b);
        net.run(20);
        SimulatedNode.User call = a.connect(b);
        SimulatedCarrier poisoned = carrier(call, carriers);
        double before = a.view(poisoned).score();

        Set<PacketType> forwarded = Set.of(PacketType.DATA, PacketType.PROBE, PacketType.PROBE_ACK);
        net.drop = flight -> flight.from().equals(poisoned.socket.address)
                && forwarded.contains(flight.type())
                && net.random.nextDouble() < 0.8;

        net.until(() -> a.metrics.value("sof_circuit_pool_departures_total", "reason", "failed") == 1, 30);
        assertThat(call.carrier()).isNotNull().isNotEqualTo(poisoned.key());
        assertThat(a.view(poisoned).score()).isLessThan(before);
        assertThat(a.tunnels.pool().rank(b.key(), false)).last().matches(last -> last.key()
                .equals(poisoned.key()));
    }

    @Property(tries = 10, seed = "4")
    void afterItsCarrierIsKilledATunnelFindsAnotherAndGoesDirect(@ForAll long seed) {
        net = new Internet(seed);
        List<SimulatedCarrier> carriers = carriers(7);
        SimulatedNode a = node("81.0.0.1", Nat.CONE, carriers);
        SimulatedNode b = node("82.0.0.1", Nat.CONE, carriers);
        a.befriend(b);
        net.run(5);
        net.drop = flight -> flight.joins(a.ip(), b.ip());
        SimulatedNode.User call = a.connect(b);
        net.run(5);
        SimulatedCarrier killed = carrier(call, carriers);

        killed.socket.isDead = true;
        net.drop = flight -> false;

        net.until(() -> call.carrier() != null && !call.carrier().equals(killed.key()), 8);
        net.until(call::isDirect, 40);
        assertThat(call.failure).isNull();
        assertThat(b.reserved()).hasSize(4).doesNotContain(killed.key());
    }

    @Test
    void selfChosenPeersGetACarrierEachInDistinctNetworksFirst() {
        List<SimulatedCarrier> carriers = List.of(
                new SimulatedCarrier(net, "70.0.0.1"),
                new SimulatedCarrier(net, "70.0.9.9"),
                new SimulatedCarrier(net, "71.0.0.1"));
        carriers.get(2).socket.delayNs = 50_000_000;
        SimulatedNode node = node("81.0.0.1", Nat.SYMMETRIC, carriers);
        List<SimulatedNode> peers = IntStream.range(0, 4)
                .mapToObj(i -> node("82.0.0." + (i + 1), Nat.SYMMETRIC, carriers))
                .toList();
        net.run(5);

        List<SimulatedNode.User> calls = peers.stream().map(node::connect).toList();

        assertThat(calls.subList(0, 3))
                .extracting(SimulatedNode.User::carrier)
                .doesNotContainNull()
                .doesNotHaveDuplicates();
        assertThat(calls.get(1).carrier()).isEqualTo(carriers.get(2).key());
        assertThat(calls.get(3).failure.kind()).isEqualTo(LinkFailure.Kind.UNREACHABLE);
        node.befriend(peers.get(3));
        assertThat(node.connect(peers.get(3)).isProven).isTrue();
    }

    @Test
    void strangersThatCallInGetOnePlaceOnACarrierAndYieldToAddedPeers() {
        List<SimulatedCarrier> carriers = carriers(1);
        SimulatedNode node = new SimulatedNode(
                net, "81.0.0.1", Nat.SYMMETRIC, new PathSettings(4, 1, 2, 1, false, true), net.identity());
        node.hearOf(carriers.get(0));
        SimulatedNode friend = node("82.0.0.3", Nat.SYMMETRIC, carriers);
        friend.befriend(node);
        net.run(3);
        SimulatedNode.User stranger = node("82.0.0.1", Nat.SYMMETRIC, carriers).connect(node);

        assertThat(stranger.isProven).isTrue();
        assertThat(node("82.0.0.2", Nat.SYMMETRIC, carriers).connect(node).isProven)
                .isFalse();
        assertThat(friend.connect(node).isProven).isTrue();
        assertThat(stranger.failure).isNotNull();
    }

    @ParameterizedTest
    @CsvSource({"false, 8", "true, 20"})
    void aPrivateNodeTakesEightInboundPeersByAnyPath(boolean isPublic, int expected) {
        List<SimulatedCarrier> carriers = carriers(2);
        SimulatedNode node = node("81.0.0.1", Nat.NONE, carriers);
        node.isPublic = isPublic;
        net.run(3);
        List<SimulatedNode.User> calls = new ArrayList<>();
        for (int i = 1; i <= 20; i++) {
            SimulatedNode caller = node("82.0.0." + i, Nat.CONE, i % 2 == 0 ? carriers : List.of());
            caller.befriend(node);
            calls.add(caller.dial(new Tunnels.Call(node.key(), i % 2 == 0 ? null : node.socket.address, false)));
        }

        net.until(
                () -> {
                    assertThat(node.tunnels.status().size()).isLessThanOrEqualTo(expected);
                    return net.loop.nowNs() > 12e9;
                },
                20);

        assertThat(node.tunnels.status()).hasSize(expected);
        assertThat(calls.stream().filter(call -> call.failure != null))
                .hasSize(20 - expected)
                .allMatch(call -> call.failure.message().contains("SOF_INBOUND_CAP_PRIVATE"));
    }

    @Test
    void aDialHasAtMostFiveAttemptsInFlight() {
        List<SimulatedCarrier> carriers = carriers(20);
        SimulatedNode node =
                new SimulatedNode(net, "81.0.0.1", Nat.CONE, new PathSettings(0, 1, 2, 8, false, true), net.identity());
        carriers.forEach(node::hearOf);
        net.drop = flight -> true;

        SimulatedNode.User call = node.dial(new Tunnels.Call(net.identity().pubkey(), null, false));
        net.run(4);

        assertThat(net.log.stream().map(Internet.Flight::to).distinct()).hasSize(5);
        assertThat(node.settle(call).failure.kind()).isEqualTo(LinkFailure.Kind.UNREACHABLE);
    }

    private SimulatedNode flooded(long seed) {
        net = new Internet(seed);
        SimulatedNode node = new SimulatedNode(net, "81.0.0.1", Nat.CONE);
        for (int i = 1; i <= 80; i++) {
            SimulatedCarrier fastest = new SimulatedCarrier(net, "66.6." + i + ".1");
            fastest.socket.delayNs = 0;
            node.hearOf(fastest);
        }
        carriers(4).forEach(node::hearOf);
        net.run(30);
        return node;
    }

    private List<SimulatedCarrier> carriers(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> new SimulatedCarrier(net, "70." + i + ".0.1"))
                .toList();
    }

    private SimulatedNode node(String ip, Nat nat, List<SimulatedCarrier> carriers) {
        SimulatedNode node = new SimulatedNode(net, ip, nat);
        carriers.forEach(node::hearOf);
        return node;
    }

    private static SimulatedCarrier carrier(SimulatedNode.User call, List<SimulatedCarrier> carriers) {
        return carriers.stream()
                .filter(carrier -> carrier.key().equals(call.carrier()))
                .findFirst()
                .orElseThrow();
    }
}
