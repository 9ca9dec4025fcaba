package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.gossip.peer.Departure;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Origin;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UpstreamsTest {
    private final TestMesh net = new TestMesh();
    private final Node home = net.node(setup -> setup.upstreams = 1);
    private final Node bad = net.node();
    private final Node good = net.node();

    @Test
    void aPeerThatForgesIsQuarantinedAndNoForgeryGetsThrough() {
        onItsShreds(shred -> shred[500] ^= 1);

        List<byte[]> genuine = replaceBadWithin(10, Departure.MISBEHAVED);

        assertThat(genuine).containsAll(home.delivered);
        assertThat(home.mesh.status().quarantined()).isOne();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 255})
    void aPeerThatLiesAboutHopsIsQuarantined(int hops) {
        onItsShreds(shred -> shred[3] = (byte) hops);
        replaceBadWithin(10, Departure.MISBEHAVED);
        assertThat(home.rejected(Rejection.BAD_HOPS)).isPositive();
    }

    @Test
    void aPeerThatSendsOneShredOverAndOverIsQuarantined() {
        bad.tamper = datagram ->
                TestMesh.is(Kind.SHRED, datagram) ? bad.sent(Kind.SHRED).get(0) : datagram;
        home.discover(bad);
        net.lead(18, 20, bad);
        net.run(300);
        assertThat(drops(Departure.MISBEHAVED)).isOne();
    }

    @Test
    void aPeerThatRenewsLeasesAndSendsNothingIsDroppedEvenIfThereIsNoOther() {
        bad.tamper = datagram -> TestMesh.is(Kind.SHRED, datagram) ? null : datagram;
        home.subscribeTo(bad);
        net.lead(16, 400, bad);

        assertThat(drops(Departure.FAILED)).isOne();
        assertThat(home.mesh.warnings()).singleElement().asString().contains("nothing arrives");
    }

    @Test
    void aPeerThatFallsSilentIsReplaced() {
        home.discover(bad);
        bad.tamper = datagram -> null;
        replaceBadWithin(30, Departure.STALE, Departure.FAILED);
    }

    @Test
    void aPeerWithNothingToGiveIsReplacedByOneThatHas() {
        home.discover(bad);
        home.discover(good);
        net.lead(30, 200, good);

        assertThat(home.upstreams()).containsExactly(good.key);
        assertThat(bad.subscribers()).isEmpty();
    }

    @Test
    void aSubscriberThatIsToldThereIsNoRoomLooksElsewhere() {
        Node full = net.node(setup -> setup.fanout = 0);
        net.lead(1, 10, full, good);
        home.discover(full);
        home.discover(good);
        net.lead(10, 200, full, good);

        assertThat(home.upstreams()).containsExactly(good.key);
    }

    @Test
    void forgeriesFromTheUpstreamsAddressWithoutItsSessionIdAreNotHeldAgainstIt() {
        home.subscribeTo(good);
        net.lead(1, 10, good);
        byte[] spoofed = good.sent(Kind.SHRED).get(0).clone();
        spoofed[11] ^= 1;
        spoofed[500] ^= 1;
        IntStream.range(0, 100).forEach(unused -> net.inject(good.address, home, spoofed));

        assertThat(home.rejected(Rejection.UNKNOWN_SESSION)).isEqualTo(100);
        assertThat(home.upstreams()).containsExactly(good.key);
    }

    @Test
    void norIsSomeoneElsesFloodOfForgeriesAtTheMomentThatItBeginsToStream() {
        home.subscribeTo(good);
        byte[] forged = net.chain.next().shreds().get(0);
        forged[0] ^= 1;
        IntStream.range(1, 200)
                .forEach(port -> home.feed(List.of(forged), Origin.TURBINE, arrival -> arrival.source()
                        .setIpv4(1, port)));
        net.lead(1, 500, good);

        assertThat(home.metrics.value("sof_ingest_dropped_packets_total", "reason", "forgery_flood"))
                .isGreaterThan(100);
        assertThat(home.upstreams()).containsExactly(good.key);
    }

    @Test
    void aPeerThatCannotBeReachedMayStillSubscribe() {
        home.mesh.discover(bad.key, SimulatedNetwork.address(999, 1), home.now());
        net.run(28_000);
        assertThat(home.mesh.status().quarantined()).isOne();

        assertThat(bad.subscribeTo(home).upstreams()).containsExactly(home.key);
    }

    @Test
    void upstreamsThatAllForgeCannotKeepTurbinesShredsOut() {
        onItsShreds(shred -> shred[500] ^= 1);
        home.subscribeTo(bad);
        List<byte[]> set = net.lead(1, 10, bad);
        home.feed(set, Origin.TURBINE, arrival -> {});

        assertThat(home.delivered).containsExactlyElementsOf(set);
    }

    @Test
    void theScoreFollowsWhoIsFirstHowFarAwayAndHowLossy() {
        net.network.links((from, to, length) -> {
            boolean isLost = length > 1000 && net.network.random().nextInt(4) == 0;
            return !from.equals(bad.address) ? 1_000_000 : isLost ? SimulatedNetwork.LOST : 40_000_000;
        });
        home.subscribeTo(good).subscribeTo(bad);
        net.lead(60, 400, good, bad);

        MeshStatus.UpstreamRow first = home.mesh.status().upstreams().get(0);
        MeshStatus.UpstreamRow late = home.mesh.status().upstreams().get(1);
        assertThat(first.firstShare()).isGreaterThan(0.9);
        assertThat(first.loss()).isZero();
        assertThat(late.firstShare()).isLessThan(0.1);
        assertThat(late.loss()).isBetween(0.15, 0.35);
        assertThat(late.roundTripMs()).isEqualTo(41);
        assertThat(first.score()).isGreaterThan(3 * late.score());
    }

    private void onItsShreds(Consumer<byte[]> change) {
        bad.tamper = datagram -> {
            if (TestMesh.is(Kind.SHRED, datagram)) {
                change.accept(datagram);
            }
            return datagram;
        };
    }

    /** Returns all that the leader signed meanwhile. */
    private List<byte[]> replaceBadWithin(int sets, Departure... reasons) {
        home.discover(bad);
        assertThat(home.upstreams()).containsExactly(bad.key);
        List<byte[]> genuine = net.lead(1, 0, bad, good);
        home.discover(good);
        genuine.addAll(net.lead(sets, 200, bad, good));

        assertThat(home.upstreams()).containsExactly(good.key);
        assertThat(Stream.of(reasons).mapToLong(this::drops).sum()).isPositive();
        assertThat(home.delivered).contains(genuine.get(genuine.size() - 1));
        return genuine;
    }

    private long drops(Departure reason) {
        return home.metrics.value("sof_mesh_upstream_drops_total", "reason", Metrics.labelOf(reason));
    }
}
