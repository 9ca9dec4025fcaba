package dev.shredmesh.transfer.link.tunnel;

import static dev.shredmesh.transfer.link.tunnel.SimulatedCarrier.HOUR_MS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.tunnel.Internet.Nat;
import java.util.OptionalLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Two nodes that cannot go direct, and their carriers. */
class BudgetTest {
    private static final long MB = 1_000_000;

    private final Internet net = new Internet(7);
    private final SimulatedCarrier first = new SimulatedCarrier(net, "70.0.0.1");
    private final SimulatedCarrier second = new SimulatedCarrier(net, "71.0.0.1");
    private final SimulatedNode a = new SimulatedNode(net, "81.0.0.1", Nat.SYMMETRIC).pin(first);
    private final SimulatedNode b = new SimulatedNode(net, "82.0.0.1", Nat.SYMMETRIC).pin(first);

    @BeforeEach
    void reserve() {
        a.befriend(b);
        net.run(1);
    }

    @Test
    void aStrangerSpendsNothingOfAGrantWhicheverEndCalls() {
        first.server.grant(a.key(), MB, HOUR_MS);
        SimulatedNode stranger = new SimulatedNode(net, "83.0.0.1", Nat.SYMMETRIC).pin(first);
        net.run(1);

        SimulatedNode.User call = stranger.connect(a);
        call.sendKilobytes(500);
        net.run(1);
        assertThat(call.failure.message()).contains("signalling budget is used up");

        call = a.connect(stranger);
        stranger.lastInbound().sendKilobytes(500);
        net.run(1);
        assertThat(call.failure.message()).contains("signalling budget is used up");

        assertThat(first.used(a)).isZero();
    }

    @Test
    void oneCountCoversBothDirectionsAndAllCircuitsAndEachEndPays() {
        first.server.grant(a.key(), 10 * MB, HOUR_MS);
        first.server.grant(b.key(), 10 * MB, HOUR_MS);
        SimulatedNode c = new SimulatedNode(net, "83.0.0.1", Nat.SYMMETRIC).pin(first);
        c.befriend(a);
        a.connect(b).sendKilobytes(100);
        b.lastInbound().sendKilobytes(200);
        c.connect(a).sendKilobytes(400);
        net.run(0.5);

        assertThat(first.used(a))
                .isBetween(707_000L, 720_000L)
                .isEqualTo(first.server.status().forwardedBytes());
        assertThat(first.used(b)).isBetween(303_000L, 310_000L);
        assertThat(a.view(first).usedBytes()).isCloseTo(first.used(a), within(200L));
    }

    @Test
    void exhaustionIsNamedAndExtendNeedsNoRestart() {
        first.server.grant(a.key(), MB, HOUR_MS);
        SimulatedNode.User call = flood(2000);

        assertThat(call.failure.kind()).isEqualTo(LinkFailure.Kind.CARRIER_LIMIT);
        assertThat(call.failure.message()).contains("budget of this node is used up", "relay extend " + a.key());
        assertThat(b.lastInbound().failure.message()).contains("budget of the peer is used up");
        assertThat(first.server.status().forwardedBytes()).isBetween(MB - 1100, MB);
        assertThat(a.view(first).remainingBytes()).isZero();

        first.server.extend(a.key(), OptionalLong.empty(), HOUR_MS);

        assertThat(flood(900).failure).isNull();
        assertThat(b.lastInbound().receivedBytes).isEqualTo(900_000);
    }

    @Test
    void anEndWhoseNoticeWasLostStillLearnsTheLimit() {
        first.server.grant(a.key(), MB / 2, HOUR_MS);
        SimulatedNode.User call = a.connect(b);
        net.drop = flight -> flight.type() == PacketType.CLOSE;
        call.sendKilobytes(600);
        net.run(0.5);
        net.drop = flight -> false;

        net.until(() -> call.failure != null, 3);

        assertThat(call.failure.message()).contains("used up");
    }

    @Test
    void theCountSurvivesAReconnectAndAKilledCarrier() {
        first.server.grant(a.key(), MB, HOUR_MS);
        SimulatedNode.User call = flood(600);
        net.run(1);
        first.restart();
        net.run(14);

        assertThat(call.failure).isNull();
        assertThat(call.carrier()).isEqualTo(first.key());
        a.socket.isDead = true;
        SimulatedNode restarted =
                new SimulatedNode(net, "81.0.0.9", Nat.SYMMETRIC, PathSettings.DEFAULTS, a.identity).pin(first);
        net.run(1);
        assertThat(restarted.view(first).usedBytes()).isBetween(606_000L, 620_000L);
        assertThat(restarted.view(first).budgetBytes()).isEqualTo(MB);
    }

    @Test
    void withNoGrantOnlySignallingPassesAndReconnectingRefillsNothing() {
        assertThat(a.connect(b).preflight(MB).warning()).contains("no grant");
        assertThat(flood(200).failure.message()).contains("neither end has a grant", "relay grant " + a.key());
        assertThat(b.lastInbound().receivedBytes).isBetween(100_000L, 131_072L);

        for (int i = 0; i < 20; i++) {
            flood(200);
        }

        assertThat(first.server.status().forwardedBytes()).isLessThan(1_150_000);
    }

    @Test
    void aGrantThatTheClientHasNotHeardOfStillWorks() {
        net.drop = flight -> flight.type() == PacketType.RECEIPT;
        first.server.grant(a.key(), MB, HOUR_MS);

        assertThat(flood(500).failure).isNull();
        assertThat(a.view(first).budgetBytes()).isZero();
        assertThat(a.view(first).usedBytes()).isGreaterThan(500_000);
        net.drop = flight -> false;
        net.until(() -> a.view(first).budgetBytes() == MB, 16);
    }

    @Test
    void revokeAndExpiryCloseCircuitsAndSayWhich() {
        first.server.grant(a.key(), MB, 5000);
        SimulatedNode.User expiring = a.connect(b);
        net.run(7);
        assertThat(expiring.failure.message()).contains("has expired", "--duration");

        first.server.grant(a.key(), MB, HOUR_MS);
        SimulatedNode.User revoked = a.connect(b);
        first.server.revoke(a.key());
        net.run(1);
        assertThat(revoked.failure.kind()).isEqualTo(LinkFailure.Kind.REFUSED);
        assertThat(revoked.failure.message()).contains("was revoked");
        assertThat(a.view(first).budgetBytes()).isZero();
    }

    @Test
    void aReplayedOrAlteredReceiptChangesNothing() {
        first.server.grant(a.key(), MB, HOUR_MS);
        Internet.Flight old = net.log.get(net.log.size() - 1);
        first.server.grant(a.key(), 2 * MB, HOUR_MS);
        net.run(1);
        byte[] altered = old.body().clone();
        altered[5]++;

        net.inject(old);
        net.inject(new Internet.Flight(old.from(), old.to(), old.type(), old.id(), altered, 0));

        assertThat(old.type()).isEqualTo(PacketType.RECEIPT);
        assertThat(a.view(first).budgetBytes()).isEqualTo(2 * MB);
    }

    @Test
    void theLargerBudgetIsChosenThoughItIsSlowerAndTheOtherIsNotTouched() {
        second.socket.delayNs = 60_000_000;
        useBoth(100 * MB, 2000 * MB);

        assertThat(flood(1000).carrier()).isEqualTo(second.key());
        assertThat(first.used(a)).isZero();
        assertThat(first.server.status().circuits()).isZero();
    }

    @Test
    void aPreflightMovesToTheCarrierWithRoomAndPayloadCrossesOnlyThatOne() {
        useBoth(2000 * MB, 100 * MB);
        SimulatedNode.User call = a.connect(b);
        first.server.grant(a.key(), 10 * MB, HOUR_MS);
        net.run(1);

        assertThat(call.preflight(50 * MB)).isEqualTo(Preflight.CLEAR);
        call.sendKilobytes(300);
        net.run(1);

        assertThat(call.carrier()).isEqualTo(second.key());
        assertThat(b.lastInbound().carrier()).isEqualTo(second.key());
        assertThat(b.lastInbound().receivedBytes).isEqualTo(300_000);
        assertThat(first.used(a)).isLessThan(1000);
        assertThat(first.server.status().circuits()).isZero();
    }

    @Test
    void theEndThatWasCalledCanMoveTheTunnelToo() {
        useBoth(2000 * MB, MB);
        second.server.grant(b.key(), 500 * MB, HOUR_MS);
        SimulatedNode.User call = a.connect(b);

        assertThat(b.lastInbound().preflight(50 * MB)).isEqualTo(Preflight.CLEAR);
        net.run(1);

        assertThat(call.carrier()).isEqualTo(second.key());
    }

    @Test
    void aPreflightNamesTheLimitThatNoCarrierMeets() {
        useBoth(100 * MB, 10 * MB);
        SimulatedNode.User call = a.connect(b);
        assertThat(call.preflight(200 * MB).refusal().message()).contains("needs 210 MB", "budget has 99.99 MB left");

        first.server.grant(a.key(), Grant.UNLIMITED, 60_000);
        net.run(0.1);
        assertThat(call.preflight(200 * MB).refusal()).isNull();
        assertThat(call.preflight(200 * MB).warning()).contains("the grant has 59s left, which is enough at 3.33 MB/s");

        first.server.grant(a.key(), Grant.UNLIMITED, Grant.UNLIMITED);
        net.run(0.1);
        assertThat(call.preflight(2000 * MB).refusal()).isNull();
        assertThat(call.preflight(2000 * MB).warning()).contains("a circuit lasts 2h00m");
        assertThat(call.failure).isNull();
    }

    @Test
    void aPreflightRefusesOnlyWhatIsLargerThanTheBudget() {
        first.server.grant(a.key(), 2000 * MB, HOUR_MS);
        SimulatedNode.User call = a.connect(b);

        assertThat(call.preflight(1000 * MB).refusal()).isNull();
        assertThat(call.preflight(1990 * MB).refusal()).isNull();
        assertThat(call.preflight(1990 * MB).warning()).contains("may need more");
        assertThat(call.preflight(2001 * MB).refusal()).isNotNull();
    }

    private void useBoth(long firstBytes, long secondBytes) {
        first.server.grant(a.key(), firstBytes, HOUR_MS);
        second.server.grant(a.key(), secondBytes, HOUR_MS);
        a.pin(second);
        b.pin(second);
        net.run(1);
    }

    private SimulatedNode.User flood(int kilobytes) {
        SimulatedNode.User call = a.connect(b);
        call.sendKilobytes(kilobytes);
        net.run(0.5);
        return call;
    }
}
