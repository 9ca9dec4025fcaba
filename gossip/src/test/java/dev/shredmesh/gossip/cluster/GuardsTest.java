package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.ping.PingPong;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The two ways to harm a validator: to run on its key, and to take its Turbine feed. */
class GuardsTest extends OneNode {
    private static final int TVU = SocketKind.TVU.tag();

    @ParameterizedTest
    @ValueSource(longs = {1, Long.MAX_VALUE})
    void ourKeyFromAnotherRunningInstanceSilencesUsWhicheverStartedFirst(long outsetUs) {
        Puppet peer = members(1).get(0);
        Puppet twin = twin();
        twin.outsetUs = outsetUs;
        peer.push(twin.record(), twin.record());
        runMs(10);
        peer.heard.clear();
        peer.send(PingPong.GOSSIP.ping(peer.signer, new byte[32]).byteArray());
        runMs(10_000);
        assertThat(node.alarms).containsExactly("duplicate");
        assertThat(node.node.view().phase()).isEqualTo(Phase.STOPPED);
        assertThat(peer.heard).isEmpty();
    }

    @Test
    void aPullRequestOrAnyOtherValueUnderOurKeyBetraysTheOtherInstanceToo() {
        twin().pullAll(new Bloom());
        runMs(10);
        assertThat(node.alarms).containsExactly("duplicate");
        start(GossipSettings.DEFAULT);
        puppet(1).push(twin().lowestSlot(1));
        runMs(10);
        assertThat(node.alarms).containsExactly("duplicate");
    }

    @Test
    void nobodyCanStopUsWithAForgeryOrAReplay() {
        Puppet peer = members(1).get(0);
        byte[] ofOurLastRun = twin().record();
        runMs(100);
        start(GossipSettings.DEFAULT);
        peer.push(peer.record());
        runMs(6_000);
        ValueView ours = peer.valuesHeard(MessageType.PUSH, node.key()).get(0);
        byte[] echo = new byte[ours.length()];
        ours.copyTo(echo);
        byte[] forged = twin().record();
        forged[0]++;
        peer.push(ofOurLastRun, echo, forged);
        runMs(100);
        assertThat(node.alarms).isEmpty();
        assertThat(node.count(ValueFate.OWN)).isEqualTo(2);
    }

    @Test
    void aNodeOnAValidatorsKeyStopsBeforeItHasPushedAnything() {
        Puppet validator = members(1).get(0);
        SimulatedNode usurper = onKeyOf(validator).join(node.address);
        runMs(15_000);
        assertThat(usurper.alarms).containsExactly("duplicate");
        assertThat(usurper.sent(MessageType.PUSH)).isZero();
        assertThat(node.node.view().peers()).extracting(ClusterPeer::gossip).containsExactly(validator.address);
    }

    @Test
    void aRestartOnAnotherPortWaitsOutItsOldRecordAndIsListedBeforeThatExpires() {
        Puppet lastRun = puppet(1);
        lastRun.push(lastRun.record());
        runMs(100);
        SimulatedNode restarted = onKeyOf(lastRun).join(node.address);
        runMs(11_000);
        assertThat(restarted.node.view().phase()).isEqualTo(Phase.LISTENING);
        runMs(2_500);
        assertThat(restarted.alarms).isEmpty();
        assertThat(node.node.view().peers()).extracting(ClusterPeer::gossip).containsExactly(restarted.address);
    }

    @Test
    void aRestartOnTheSamePortDoesNotWait() {
        SimulatedNode first = new SimulatedNode(network, 1).join(node.address);
        runMs(5_000);
        first.kill();
        SimulatedNode second = new SimulatedNode(network, 1).join(node.address);
        runMs(3_000);
        assertThat(second.node.view().phase()).isEqualTo(Phase.ANNOUNCED);
        assertThat(second.alarms).isEmpty();
    }

    @Test
    void ourTvuIsLeftOutWhileANeighbourThatPongsHasOne() {
        Puppet witness = members(1).get(0);
        AtomicBoolean isAlive = new AtomicBoolean(true);
        Puppet neighbour = new Puppet(network, TestKeys.cheapSigner(2), SimulatedNetwork.address(0, 9000), node);

        neighbour.sockets.put(TVU, SimulatedNetwork.address(0, 9001));
        neighbour.announce(isAlive::get);
        runMs(200);
        assertThat(lastSocketsOf(node, witness)).containsOnlyKeys(0, 4, 201);
        runMs(120_000);
        assertThat(node.alarms).containsExactly("withheld");
        assertThat(node.node.view().tvuNeighbour()).isEqualTo(neighbour.key());

        isAlive.set(false);
        runMs(31_000);
        assertThat(node.alarms).containsExactly("withheld", "restored");
        assertThat(lastSocketsOf(node, witness)).containsKey(TVU);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aNeighbourThatCannotPongCountsOnceAMemberPassesItsRecordOn(boolean isSameRecord) {
        Puppet witness = members(1).get(0);
        Puppet neighbour = new Puppet(network, TestKeys.cheapSigner(2), SimulatedNetwork.address(0, 9000), node);
        neighbour.answersPings = false;
        neighbour.sockets.put(TVU, SimulatedNetwork.address(0, 9001));
        byte[] record = neighbour.record();
        neighbour.push(record);
        puppet(3).push(record);
        runMs(1_000);
        assertThat(node.alarms).isEmpty();

        witness.push(isSameRecord ? record : neighbour.record());
        runMs(200);
        assertThat(node.alarms).containsExactly("withheld");
        assertThat(lastSocketsOf(node, witness)).doesNotContainKey(TVU);
    }

    @Test
    void aNodeOnOurAddressWithoutATvuOrOfAnotherClusterOrLongDeadIsNoNeighbour() {
        Puppet other = new Puppet(network, TestKeys.cheapSigner(2), SimulatedNetwork.address(0, 9000), node);
        other.push(other.record());
        other.sockets.put(TVU, SimulatedNetwork.address(0, 9001));
        other.shredVersion++;
        other.outsetUs++;
        other.push(other.record());
        other.shredVersion--;
        other.clockErrorMs = -30_000;
        node.stakes.put(other.key(), 1L);
        other.send(MessageType.PULL_RESPONSE, other.record());
        runMs(1_000);
        assertThat(node.alarms).isEmpty();
    }

    @Test
    void aNodeThatStartsBesideAValidatorNeverAnnouncesATvu() {
        Puppet validator = puppet(1);
        validator.sockets.put(TVU, SimulatedNetwork.address(1, 9001));
        validator.announce();
        SimulatedNode sidecar = onHost(1, 2).join(node.address);
        runMs(60_000);
        assertThat(validator.valuesHeard(MessageType.PUSH, sidecar.key()))
                .isNotEmpty()
                .noneMatch(record -> record.contactInfo().sockets().containsKey(TVU));
    }

    @Test
    void aLostPingDoesNotMakeANodeAnnounceItselfUnawares() {
        Puppet validator = members(1).get(0);
        long healsNs = network.nanoTime() + 1_900_000_000;
        network.links((from, to, length) ->
                length == PingPong.LENGTH && network.nanoTime() < healsNs ? SimulatedNetwork.LOST : 1_000_000);
        SimulatedNode usurper = onKeyOf(validator).join(node.address);
        runMs(15_000);
        assertThat(usurper.alarms).containsExactly("duplicate");
        assertThat(usurper.sent(MessageType.PUSH)).isZero();
    }

    @Test
    void ofSeveralThatStartTogetherOnOneAddressExactlyOneEndsUpWithATvu() {
        List<SimulatedNode> rivals = IntStream.range(1, 4)
                .mapToObj(seed -> onHost(1, seed).join(node.address))
                .toList();
        runMs(120_000);
        for (int second = 0; second < 60; second++) {
            runMs(1_000);
            assertThat(rivals)
                    .filteredOn(rival -> rival.node.view().tvuNeighbour() == null)
                    .hasSize(1);
        }
    }

    private Puppet twin() {
        return new Puppet(network, node.signer, SimulatedNetwork.address(50, 1), node);
    }

    private SimulatedNode onKeyOf(Puppet puppet) {
        return new SimulatedNode(network, puppet.signer, SimulatedNetwork.address(60, 1), GossipSettings.DEFAULT);
    }

    private SimulatedNode onHost(int host, int seed) {
        return new SimulatedNode(
                network,
                TestKeys.cheapSigner(seed),
                SimulatedNetwork.address(host, 1_000 * seed),
                GossipSettings.DEFAULT);
    }

    private static Map<Integer, InetSocketAddress> lastSocketsOf(SimulatedNode node, Puppet witness) {
        List<ValueView> records = witness.valuesHeard(MessageType.PUSH, node.key());
        return records.get(records.size() - 1).contactInfo().sockets();
    }
}
