package dev.shredmesh.transfer.link.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.grant.Ledger;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.transfer.link.role.RoleCheck;
import dev.shredmesh.transfer.link.stack.Adverts;
import dev.shredmesh.transfer.link.stack.CircuitPort;
import dev.shredmesh.transfer.link.tunnel.Internet.Nat;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RoleTest {
    private final Internet net = new Internet(11);
    private final SimulatedCarrier checker = new SimulatedCarrier(net, "70.0.0.1");
    private final SimulatedNode node = new SimulatedNode(net, "81.0.0.1", Nat.NONE);
    private final Internet.Socket socket = net.socket("81.0.0.1", 7000, Nat.NONE);
    private final Context context = net.context(node.identity, node.metrics);
    private final RoleCheck check = new RoleCheck(context, socket, 7000, Duration.ofSeconds(10), false);
    private final CircuitPort circuit = new CircuitPort(
            7000,
            new CarrierServer(
                    context,
                    CarrierCaps.DEFAULTS,
                    socket,
                    new Ledger(List.of(), grants -> {}),
                    new CarrierServer.Neighbours(0, 0)),
            new Reflector(net.loop, socket, null),
            check);
    private final Adverts adverts = new Adverts(node.key(), node.tunnels.pool(), circuit, false, (key, ip) -> true);

    @BeforeEach
    void listen() {
        socket.handler = circuit;
    }

    @Test
    void aCarrierIsAdvertisedOnlyAfterFourDialBacks() {
        adverts.onAdvert(
                checker.key(),
                new InetSocketAddress("70.0.0.1", 1),
                new RelayAdvert(checker.key(), new InetSocketAddress(7000), 0, false, 60));
        net.run(39);
        assertThat(adverts.current()).singleElement().matches(own -> !own.isPublic() && own.capacity() == 0);
        assertThat(node.tunnels.pool().all()).isEmpty();

        net.run(2);

        assertThat(adverts.current()).singleElement().matches(own -> own.isPublic() && own.capacity() == 128);
    }

    @Test
    void aNodesOwnAdvertCountsOnlyAtItsProvenAddress() {
        RelayAdvert claim = new RelayAdvert(checker.key(), new InetSocketAddress("99.9.9.9", 7000), 5, true, 60);

        adverts.onAdvert(checker.key(), new InetSocketAddress("70.0.0.1", 1), claim);
        net.run(3);

        assertThat(net.log).noneMatch(flight -> flight.to().equals(claim.address()));
        assertThat(adverts.current()).extracting(RelayAdvert::address).contains(checker.socket.address);
    }

    @ParameterizedTest
    @EnumSource(names = {"CONE", "SYMMETRIC"})
    void aNodeBehindNatStaysPrivate(Nat nat) {
        socket.nat = nat;
        check.offerChecker(checker.socket.address, true);

        assertThat(net.loop.runUntil(check::isPublic, Duration.ofHours(1))).isFalse();
        assertThat(node.metrics.value("sof_role_checks_total", "result", "not_reached"))
                .isGreaterThan(4);
    }

    @Test
    void neitherSilenceNorAFewFailuresChangeTheVerdictButFourDo() {
        check.offerChecker(checker.socket.address, true);
        net.until(check::isPublic, 41);
        net.drop = flight -> true;
        net.run(1000);
        assertThat(check.isPublic()).isTrue();

        net.drop = flight -> flight.type() == PacketType.DIAL_BACK && net.count(PacketType.DIAL_BACK) % 4 != 0;
        assertThat(net.loop.runUntil(() -> !check.isPublic(), Duration.ofMinutes(20)))
                .isFalse();

        net.drop = flight -> flight.type() == PacketType.DIAL_BACK;
        net.until(() -> !check.isPublic(), 45);
    }
}
