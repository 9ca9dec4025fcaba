package dev.shredmesh.gossip.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.mesh.TestMesh.Node;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.shred.Origin;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StreamTest {
    private final TestMesh net = new TestMesh();
    private final Node friend = net.node();
    private final Node stranger = net.node();
    private final List<byte[]> set = net.chain.next().shreds();

    @Test
    void aPrivateFeedGoesToTheAllowlistAloneAndBothSidesNameTheSettingsLongAfterwards() {
        Node edge = edge(setup -> {});
        edge.feed(set, Origin.FEED, arrival -> arrival.restricted(true));
        net.run(20_000);

        assertThat(friend.delivered).containsExactlyElementsOf(set);
        assertThat(friend.mesh.warnings()).isEmpty();
        assertThat(stranger.delivered).isEmpty();
        for (Node side : List.of(edge, stranger)) {
            assertThat(side.mesh.warnings())
                    .singleElement()
                    .asString()
                    .contains("SOF_ALLOWLIST", "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS");
        }

        net.lead(1, 500, edge);
        assertThat(edge.mesh.warnings()).isEmpty();
        assertThat(stranger.mesh.warnings()).isEmpty();
    }

    @Test
    void withGatingOffStrangersGetThePrivateFeedToo() {
        edge(setup -> setup.isGating = false).feed(set, Origin.FEED, arrival -> arrival.restricted(true));
        net.run(10);
        assertThat(stranger.delivered).containsExactlyElementsOf(set);
    }

    @Test
    void aGatedShredGoesToStrangersOnceTurbineBringsItTooAndToNobodyTwice() {
        Node edge = edge(setup -> {});
        edge.feed(set, Origin.FEED, arrival -> arrival.restricted(true));
        edge.feed(set, Origin.TURBINE, arrival -> {});
        edge.feed(set, Origin.TURBINE, arrival -> {});
        net.run(10);

        assertThat(stranger.delivered).containsExactlyElementsOf(set);
        assertThat(edge.sent(Kind.SHRED)).hasSize(2 * 64);
    }

    @Test
    void whatIsRebuiltFromAPrivateFeedIsGatedToo() {
        Node edge = edge(setup -> {});
        edge.feed(set.subList(32, 63), Origin.FEED, arrival -> arrival.restricted(true));
        edge.feed(set.subList(63, 64), Origin.TURBINE, arrival -> {});
        net.run(10);

        assertThat(edge.delivered).hasSize(64);
        assertThat(stranger.delivered).containsExactly(set.get(63));
    }

    @Test
    void unverifiedShredsNeverGoToStrangers() {
        Node edge = edge(setup -> setup.isGating = false);
        edge.feed(set, Origin.FEED, arrival -> arrival.trusted(true));
        net.run(500);

        assertThat(friend.delivered).hasSize(64);
        assertThat(stranger.delivered).isEmpty();
        assertThat(stranger.mesh.warnings()).singleElement().asString().contains("SOF_VERIFY_SHREDS");
    }

    @Test
    void repairedShredsAreNotStreamed() {
        Node edge = edge(setup -> {});
        edge.feed(set, Origin.REPAIR, arrival -> {});
        assertThat(edge.delivered).hasSize(64);
        assertThat(edge.sent(Kind.SHRED)).isEmpty();
    }

    @Test
    void aShredThatCameFirstOnItsLastHopGoesOnWhenACopyWithHopsLeftComes() {
        Node far = net.node();
        Node near = net.node();
        far.tamper = datagram -> {
            datagram[3] = TestMesh.is(Kind.SHRED, datagram) ? 1 : datagram[3];
            return datagram;
        };
        Node middle = net.node().subscribeTo(far).subscribeTo(near);
        stranger.subscribeTo(middle);
        far.feed(set, Origin.TURBINE, arrival -> {});
        net.run(10);
        assertThat(stranger.delivered).isEmpty();

        near.feed(set, Origin.TURBINE, arrival -> {});
        net.run(10);

        assertThat(middle.sent(Kind.SHRED)).hasSize(64).allMatch(datagram -> datagram[3] == 3);
    }

    @Test
    void noShredGoesBackToWhereItCameFrom() {
        friend.subscribeTo(stranger);
        stranger.subscribeTo(friend);
        net.lead(2, 10, friend);

        assertThat(stranger.delivered).hasSize(128);
        assertThat(stranger.sent(Kind.SHRED)).isEmpty();
        assertThat(stranger.metrics.value("sof_mesh_loop_drops_total", "reason", "origin"))
                .isEqualTo(128);
    }

    @Test
    void aNodeWithNoLeadersAsksForNoShredsAndTheSwitchStopsTheStreamBothWays() {
        Node blind = net.node(setup -> setup.canVerify = false).subscribeTo(friend);
        Node off = net.node(setup -> setup.isStreaming = false).subscribeTo(friend);
        stranger.subscribeTo(off);
        net.lead(1, 10, friend, off);

        assertThat(friend.sent(Kind.SHRED)).isEmpty();
        assertThat(off.sent(Kind.SHRED)).isEmpty();
        assertThat(blind.mesh.canPull()).isFalse();
        assertThat(off.mesh.canPull()).isTrue();
        assertThat(stranger.mesh.warnings()).singleElement().asString().contains("SOF_UDP_RELAY_ENABLED");
    }

    @Test
    void theFanoutIsCappedAnAllowlistedPeerTakesAStrangersSeatAndAFreeSeatGoesToWhoeverWaits() {
        Node edge = edge(setup -> setup.fanout = 1);
        net.lead(1, 10, edge);
        assertThat(friend.delivered).hasSize(64);
        assertThat(stranger.delivered).isEmpty();
        assertThat(stranger.flow()).isEqualTo(Flow.FANOUT_FULL);

        friend.mesh.close(friend.now());
        net.run(10);

        assertThat(net.lead(1, 10, edge)).containsExactlyElementsOf(stranger.delivered);
    }

    @Test
    void anAddressHasTwoPeersAtMostAndAnAllowlistedOneDisplacesAStranger() {
        Node edge =
                net.node(setup -> setup.allowlist = Set.of(TestKeys.identity(77).pubkey()));
        List<Node> neighbours = IntStream.range(1, 4)
                .mapToObj(port -> net.node(setup -> setup.address = SimulatedNetwork.address(500, port))
                        .subscribeTo(edge))
                .toList();
        assertThat(edge.subscribers()).hasSize(2);
        assertThat(neighbours.get(2).mesh.warnings())
                .singleElement()
                .asString()
                .contains("SOF_UDP_RELAY_MAX_PEERS_PER_IP");

        Node listed = net.node(setup -> {
                    setup.address = SimulatedNetwork.address(500, 9);
                    setup.signer = TestKeys.identity(77);
                })
                .subscribeTo(edge);

        assertThat(edge.subscribers()).containsExactly(neighbours.get(0).key, listed.key);
    }

    @Test
    void sessionsAreBoundedBeyondTheFanout() {
        Node edge = net.node(setup -> setup.fanout = 1);
        IntStream.range(0, Subscribers.MAX_UNSEATED + 3)
                .forEach(unused -> net.node().subscribeTo(edge));
        assertThat(edge.subscribers()).hasSize(1 + Subscribers.MAX_UNSEATED);
    }

    @Test
    void onlyAsManyAreSeatedAsTheBudgetFeedsWholeAndTheRestAreToldWhy() {
        Node edge = net.node(setup -> setup.sendsPerSec = 1600);
        net.lead(25, 100, edge);
        List<Node> peers = List.of(
                friend.subscribeTo(edge), stranger.subscribeTo(edge), net.node().subscribeTo(edge));
        net.lead(40, 100, edge);

        assertThat(peers).extracting(peer -> peer.delivered.size()).containsExactly(40 * 64, 40 * 64, 0);
        assertThat(peers.get(2).mesh.warnings()).singleElement().asString().contains("SOF_UDP_RELAY_MAX_SENDS_PER_SEC");
        assertThat(edge.mesh.status().freeSeats()).isZero();
        assertThat(edge.mesh.status().rateLimited()).isZero();
    }

    @Test
    void whenTheStreamOutgrowsTheBudgetTheLastLoseTheirSeatsAndTheFirstLosesNothing() {
        Node edge = edge(setup -> setup.sendsPerSec = 1000);
        Node third = net.node().subscribeTo(edge);
        net.lead(40, 100, edge);

        assertThat(friend.delivered).hasSize(40 * 64);
        assertThat(Stream.of(stranger, third).map(Node::flow)).containsOnly(Flow.BUDGET_FULL);
        assertThat(edge.sent(Kind.SHRED)).hasSizeLessThanOrEqualTo(500 + 4 * 1000);
        assertThat(edge.mesh.status().rateLimited()).isPositive();
    }

    @Test
    void eachSubscriberHasABucketOfItsOwn() {
        Node edge = edge(setup -> setup.sendsPerPeerPerSec = 200);
        net.lead(3, 0, edge);

        assertThat(edge.mesh.status().subscribers())
                .extracting(MeshStatus.SubscriberRow::streamed)
                .containsExactly(100L, 100L);
        assertThat(edge.mesh.status().rateLimited()).isEqualTo(2 * 92);
    }

    @Test
    void errorsInARowPauseASubscriberForTheBackoff() {
        Node edge = net.node();
        friend.subscribeTo(edge);
        edge.sendsFail = true;
        net.lead(1, 10, edge);
        edge.sendsFail = false;
        net.lead(1, 1000, edge);

        assertThat(net.lead(1, 10, edge)).containsExactlyElementsOf(friend.delivered);
        assertThat(edge.metrics.value("sof_udp_relay_send_errors_total")).isEqualTo(64);
        assertThat(edge.metrics.value("sof_udp_relay_backoff_drops_total")).isEqualTo(64);
    }

    /** The stranger subscribes before the allow-listed friend. */
    private Node edge(Consumer<TestMesh.Setup> change) {
        Node edge = net.node(change.andThen(setup -> setup.allowlist = Set.of(friend.key)));
        stranger.subscribeTo(edge);
        friend.subscribeTo(edge);
        return edge;
    }
}
