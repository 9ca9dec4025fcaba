package dev.shredmesh.transfer.link.tunnel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.link.circuit.CarrierCaps;
import dev.shredmesh.transfer.link.circuit.CarrierServer;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.tunnel.Internet.Nat;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CarrierServerTest {
    private final Internet net = new Internet(3);
    private final SimulatedCarrier carrier =
            new SimulatedCarrier(net, "70.0.0.1", new CarrierCaps(4, 2, 2, Duration.ofSeconds(30)));
    private final SimulatedNode a = new SimulatedNode(net, "81.0.0.1", Nat.SYMMETRIC).pin(carrier);
    private final SimulatedNode b = new SimulatedNode(net, "82.0.0.1", Nat.SYMMETRIC).pin(carrier);

    @Test
    void reservationsAreCappedAndAGrantOutranksAStranger() {
        List<SimulatedNode> more = IntStream.rangeClosed(1, 3)
                .mapToObj(i -> new SimulatedNode(net, "83.0.0." + i, Nat.CONE).pin(carrier))
                .toList();
        net.run(2);
        assertThat(carrier.server.status().reservations()).isEqualTo(4);
        assertThat(more.get(2).view(carrier).failure()).isEqualTo(Cause.FULL);

        carrier.server.grant(more.get(2).key(), 1000, SimulatedCarrier.HOUR_MS);

        net.until(() -> !more.get(2).reserved().isEmpty(), 5);
        assertThat(carrier.server.status().reservations()).isEqualTo(4);
    }

    @Test
    void oneAddressHoldsOnlyItsShare() {
        for (int i = 0; i < 2; i++) {
            new SimulatedNode(net, "81.0.0.1", Nat.SYMMETRIC).pin(carrier);
        }
        net.run(2);

        assertThat(carrier.server.status().reservations()).isEqualTo(3);
    }

    @Test
    void circuitsAreCappedInNumberAndTime() {
        a.befriend(b);
        net.run(1);
        SimulatedNode.User call = a.connect(b);
        a.connect(b);

        assertThat(a.connect(b).failure.message()).contains("is full");
        net.run(32);
        assertThat(call.failure.message()).contains("time limit", "SOF_CIRCUIT_MAX_DURATION");
    }

    @Test
    void aSilentClientLosesItsReservationAndCallersAreTold() {
        net.run(1);
        b.socket.isDead = true;
        net.run(65);

        assertThat(carrier.server.status().reservations()).isOne();
        assertThat(a.connect(b).failure.message()).contains("no reservation at relay 70.0.0.1:7000");
    }

    @Test
    void aDialWaitsAMomentForAPeerThatIsJustStarting() {
        SimulatedNode late = new SimulatedNode(net, "83.0.0.1", Nat.CONE);
        a.befriend(late);
        net.loop.schedule(2_000_000_000, () -> late.pin(carrier));

        assertThat(a.connect(late).isProven).isTrue();
    }

    @Test
    void aCarrierWithAnotherKeyIsNotUsed() {
        SimulatedNode c = new SimulatedNode(net, "83.0.0.1", Nat.CONE);
        c.tunnels.pool().pin(net.identity().pubkey(), carrier.socket.address);
        net.run(1);

        assertThat(c.tunnels.pool().all().get(0).status().failure()).isEqualTo(Cause.WRONG_KEY);
        assertThat(carrier.server.status().reservations()).isEqualTo(2);
    }

    @Test
    void nothingReplayedFromAnotherAddressIsObeyedOrAmplified() {
        a.befriend(b);
        net.run(1);
        a.connect(b).sendKilobytes(1);
        net.run(16);
        InetSocketAddress victim = new InetSocketAddress("99.0.0.1", 53);
        CarrierServer.Status before = carrier.server.status();

        for (Internet.Flight seen : List.copyOf(net.log)) {
            int sent = net.log.size();
            net.inject(new Internet.Flight(victim, carrier.socket.address, seen.type(), seen.id(), seen.body(), 0));
            List<Internet.Flight> answers = net.log.subList(sent, net.log.size());
            assertThat(answers).allMatch(answer -> answer.to().equals(victim));
            assertThat(answers.stream()
                            .mapToInt(answer -> Packets.HEADER_BYTES + answer.body().length)
                            .sum())
                    .isLessThanOrEqualTo(Packets.HEADER_BYTES + seen.body().length);
        }

        assertThat(carrier.server.status()).isEqualTo(before);
    }

    @Test
    void cutAndScrambledPacketsBreakNoStateMachine() {
        a.befriend(b);
        net.run(1);
        a.connect(b);
        net.run(16);
        List<Internet.Flight> seen = List.copyOf(net.log);
        List<PacketType> types = List.of(PacketType.values());

        for (int i = 0; i < 5000; i++) {
            Internet.Flight model = seen.get(net.random.nextInt(seen.size()));
            byte[] body = Arrays.copyOf(model.body(), net.random.nextInt(model.body().length + 40));
            if (body.length > 0) {
                body[net.random.nextInt(body.length)] ^= (byte) net.random.nextInt();
            }
            PacketType type = i % 2 == 0 ? model.type() : types.get(net.random.nextInt(types.size()));
            if (type != PacketType.DATA) {
                net.inject(new Internet.Flight(model.from(), model.to(), type, model.id(), body, 0));
            }
            net.run(0.002);
        }
        net.run(70);

        assertThat(a.connect(b).isProven).isTrue();
    }
}
