package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.NodeVersion;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.IpLiteral;
import dev.shredmesh.wire.ping.PingPong;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdmissionTest extends OneNode {
    @Test
    void aNodeIsListedOnlyOnceItsGossipSocketHasPonged() {
        Puppet peer = puppet(1);
        peer.answersPings = false;
        peer.push(peer.record());
        runMs(3_000);
        assertThat(node.peerKeys()).isEmpty();
        assertThat(peer.heard).singleElement().satisfies(ping -> assertThat(ping)
                .hasSize(PingPong.LENGTH));

        peer.send(PingPong.GOSSIP
                .pong(peer.signer, new UnsafeBuffer(peer.heard.get(0)), 0)
                .byteArray());
        runMs(600);
        assertThat(node.peerKeys()).containsExactly(peer.key());
    }

    @Test
    void aPongFromAnotherAddressOrKeyProvesNothing() {
        Puppet victim = puppet(1);
        Puppet liar = puppet(2);
        liar.sockets.put(SocketKind.GOSSIP.tag(), victim.address);
        liar.push(liar.record());
        runMs(100);
        liar.send(PingPong.GOSSIP
                .pong(liar.signer, new UnsafeBuffer(victim.heard.get(0)), 0)
                .byteArray());
        runMs(1_000);
        assertThat(node.peerKeys()).isEmpty();
        assertThat(node.count(Drop.UNSOLICITED)).isEqualTo(2);
    }

    @Test
    void onlyASignedPingIsAnswered() {
        Puppet peer = puppet(1);
        byte[] ping = PingPong.GOSSIP.ping(peer.signer, new byte[32]).byteArray();
        peer.send(ping);
        ping[40]++;
        peer.send(ping);
        runMs(100);
        assertThat(peer.heard(MessageType.PONG)).hasSize(1);
        assertThat(node.count(Drop.BAD_SIGNATURE)).isOne();
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                fault(ValueFate.OTHER_SHRED_VERSION, peer -> peer.shredVersion = 0),
                fault(ValueFate.STALE, peer -> peer.clockErrorMs = -15_100),
                fault(ValueFate.STALE, peer -> peer.clockErrorMs = 15_100),
                fault(ValueFate.UNUSABLE_ADDRESS, peer -> peer.sockets.clear()),
                fault(
                        ValueFate.UNUSABLE_ADDRESS,
                        peer -> peer.sockets.put(0, new InetSocketAddress(IpLiteral.parse("10.0.0.1"), 1))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("faults")
    void aFaultyRecordIsCountedAndEarnsNoPing(ValueFate outcome, Consumer<Puppet> fault) {
        Puppet peer = puppet(1);
        fault.accept(peer);
        peer.push(peer.record());
        peer.send(MessageType.PULL_RESPONSE, peer.record());
        runMs(1_000);
        assertThat(node.count(outcome)).isEqualTo(2);
        assertThat(node.sent(MessageType.PING)).isZero();
    }

    @Test
    void aForgedValueIsDroppedAloneAndChangesNothing() {
        Puppet peer = members(1).get(0);
        byte[] forged = peer.lowestSlot(99);
        forged[0]++;
        peer.push(forged, peer.cargo(0));
        runMs(600);
        assertThat(node.count(ValueFate.BAD_SIGNATURE)).isOne();
        assertThat(node.node.view().values()).isEqualTo(2);
        assertThat(node.node.view().peers().get(0).lowestSlot()).isZero();
    }

    @Test
    void theGreaterOutsetWinsAndThenTheGreaterWallclock() {
        Puppet peer = members(1).get(0);
        InetSocketAddress repair = SimulatedNetwork.address(1, 9000);
        byte[] lateButOfAnOldRun = peer.record();
        peer.outsetUs++;
        peer.clockErrorMs = -500;
        byte[] earlier = peer.record();
        peer.clockErrorMs = -400;
        peer.sockets.put(SocketKind.SERVE_REPAIR.tag(), repair);
        peer.push(earlier, peer.record(), earlier, lateButOfAnOldRun);
        runMs(600);
        assertThat(node.node.view().peers())
                .singleElement()
                .extracting(ClusterPeer::serveRepair)
                .isEqualTo(repair);
        assertThat(node.count(ValueFate.OUTDATED)).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void atEqualWallclocksTheGreaterHashWinsInEitherOrder(boolean isSwapped) {
        Puppet peer = members(1).get(0);
        byte[] one = peer.lowestSlot(1);
        byte[] two = peer.lowestSlot(2);
        peer.push(isSwapped ? two : one, isSwapped ? one : two);
        runMs(600);
        boolean oneWins = Arrays.compareUnsigned(
                        MessageView.valueOf(one).hash(),
                        MessageView.valueOf(two).hash())
                > 0;
        assertThat(node.node.view().peers().get(0).lowestSlot()).isEqualTo(oneWins ? 1 : 2);
    }

    @Test
    void aSilentNodeExpiresWithAllItsValuesAndAStakedOneLater() {
        Puppet unstaked = puppet(1);
        Puppet staked = puppet(2);
        node.stakes.put(staked.key(), 1L);
        unstaked.push(unstaked.record(), staked.record());
        runMs(100);
        unstaked.push(unstaked.cargo(0), unstaked.lowestSlot(5));
        runMs(14_000);
        assertThat(node.node.view().values()).isEqualTo(4);
        runMs(2_000);
        assertThat(node.peerKeys()).containsExactly(staked.key());
        assertThat(node.node.view().values()).isOne();
        runMs(45_000);
        assertThat(node.node.view().valueBytes()).isZero();
    }

    @Test
    void theMeshMarkNeedsOurClientIdAndTheAddressThatPonged() {
        List<Puppet> peers = List.of(puppet(1), puppet(2), puppet(3));
        InetSocketAddress mesh = SimulatedNetwork.address(1, 9000);
        peers.get(0).version = NodeVersion.SHREDMESH;
        peers.get(0).sockets.put(SocketKind.MESH.tag(), mesh);
        peers.get(1).version = NodeVersion.SHREDMESH;
        peers.get(1).sockets.put(SocketKind.MESH.tag(), mesh);
        peers.get(2).sockets.put(SocketKind.MESH.tag(), SimulatedNetwork.address(3, 9000));
        peers.forEach(Puppet::announce);
        runMs(1_000);
        assertThat(node.node.view().peers()).extracting(ClusterPeer::mesh).containsExactly(mesh, null, null);
    }

    @Test
    void theListOfPeersIsTheSameObjectWhileOnlyRenewalsArrive() {
        members(3);
        List<ClusterPeer> before = node.node.view().peers();
        runMs(20_000);
        assertThat(node.node.view().peers()).hasSize(3).isSameAs(before);
    }

    @Test
    void aFullTableKeepsItsStakedNodesAndStillTakesNewOnes() {
        start(new GossipSettings(false, 16, 500, 1 << 20));
        List<Pubkey> staked = Stream.of(1, 2, 200)
                .map(host -> TestKeys.cheapSigner(host).pubkey())
                .toList();
        staked.forEach(key -> node.stakes.put(key, 5L));
        members(200);
        assertThat(node.peerKeys()).hasSize(16).containsAll(staked);
    }

    @Test
    void oneAddressCannotFillTheTable() {
        for (int port = 1; port <= 100; port++) {
            new Puppet(network, TestKeys.cheapSigner(port), SimulatedNetwork.address(1, port), node).announce();
        }
        runMs(1_000);
        assertThat(node.peerKeys()).hasSize(Table.MAX_UNSTAKED_ON_PUBLIC_IP);
    }

    @Test
    void cargoIsBoundedInRateAndBytesAndNeverCrowdsOutWhatWeRead() {
        start(new GossipSettings(false, 16, 100, 10_000));
        Puppet peer = members(1).get(0);
        IntStream.range(0, 250).forEach(index -> peer.push(peer.cargo(index)));
        peer.push(peer.lowestSlot(5));
        runMs(600);
        assertThat(node.count(ValueFate.OVER_CARGO_BUDGET)).isEqualTo(150);
        assertThat(node.node.view().valueBytes()).isBetween(9_000L, 10_500L);
        assertThat(node.node.view().peers().get(0).lowestSlot()).isEqualTo(5);
    }

    @Test
    void oneFlooderStarvesNeitherTheOtherMembersNorNewcomers() {
        List<Puppet> members = members(2);
        byte[] forged = puppet(9).record();
        forged[0]++;
        for (Puppet flooder : List.of(members.get(0), puppet(3))) {
            IntStream.range(0, 21_000).forEach(unused -> flooder.push(forged));
        }
        members.get(1).push(members.get(1).lowestSlot(5));
        puppet(4).announce();
        runMs(600);
        assertThat(node.count(ValueFate.BAD_SIGNATURE)).isEqualTo(5_000 + 500);
        assertThat(node.node.view().peers()).extracting(ClusterPeer::lowestSlot).containsExactly(0L, 5L, 0L);
    }

    @Test
    void aFloodOfForgeriesFromStrangersDoesNotStarveMembers() {
        Puppet member = members(1).get(0);
        List<Puppet> strangers = IntStream.range(2, 22).mapToObj(this::puppet).toList();
        byte[] forged = strangers.get(0).record();
        forged[0]++;
        IntStream.range(0, 250).forEach(unused -> strangers.forEach(stranger -> stranger.push(forged)));
        member.push(member.lowestSlot(5));
        runMs(600);
        assertThat(node.count(ValueFate.BAD_SIGNATURE)).isEqualTo(2_000);
        assertThat(node.node.view().peers().get(0).lowestSlot()).isEqualTo(5);
    }

    private static Arguments fault(ValueFate outcome, Consumer<Puppet> fault) {
        return Arguments.of(outcome, fault);
    }
}
