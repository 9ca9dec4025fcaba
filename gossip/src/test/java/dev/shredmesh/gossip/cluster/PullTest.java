package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.key.Sha256;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PullTest extends OneNode {
    private final Bloom empty = new Bloom().reset(64, 1);

    @Test
    void anAddressThatHasNotPongedGetsOnePingAndNoMore() {
        members(20);
        Puppet caller = puppet(99);
        caller.answersPings = false;
        caller.pullAll(empty);
        runMs(1_000);
        assertThat(caller.heard).hasSize(1);
        assertThat(caller.heard(MessageType.PING)).hasSize(1);
        assertThat(node.count(Drop.UNPROVEN_ADDRESS)).isEqualTo(64);
    }

    @Test
    void aProofHoldsOnlyForTheAddressThatGaveIt() {
        Puppet member = members(1).get(0);
        Puppet elsewhere = new Puppet(network, member.signer, SimulatedNetwork.address(2, 1), node);
        elsewhere.answersPings = false;
        elsewhere.pullAll(empty);
        runMs(100);
        assertThat(elsewhere.heard(MessageType.PULL_RESPONSE)).isEmpty();
    }

    @Test
    void aCallerGetsEachValueThatItsBloomLacksAndIsNotListedForAsking() {
        List<Puppet> members = members(20);
        byte[] known = members.get(0).lowestSlot(1);
        members.get(0).push(known);
        Puppet caller = provenCaller(99);
        Bloom bloom = new Bloom().reset(6_168, 1, 2, 3);
        bloom.add(MessageView.valueOf(known).hash(), 0, Sha256.LENGTH);
        caller.pullAll(bloom);
        runMs(1_000);
        assertThat(members)
                .allMatch(member -> caller.valuesHeard(MessageType.PULL_RESPONSE, member.key())
                                .size()
                        == 1);
        assertThat(caller.valuesHeard(MessageType.PULL_RESPONSE, node.key())).hasSize(1);
        assertThat(node.peerKeys()).doesNotContain(caller.key());
    }

    @Test
    void aStaleForeignForgedOrMalformedRequestGetsSilence() {
        Puppet caller = provenCaller(1);
        MessageWriter writer = new MessageWriter(caller.signer);
        caller.send(
                writer.pullRequest(empty, new Partition(0, 64), caller.record()).toBytes());
        byte[] forged = caller.record();
        forged[0]++;
        caller.send(writer.pullRequest(empty, Partition.of(0, 6), forged).toBytes());
        caller.clockErrorMs = -16_000;
        caller.pullAll(empty);
        caller.clockErrorMs = 0;
        caller.shredVersion = 0;
        caller.pullAll(empty);
        runMs(100);
        assertThat(caller.heard).isEmpty();
        assertThat(Stream.of(Drop.MALFORMED, Drop.BAD_SIGNATURE, Drop.STALE, Drop.OTHER_SHRED_VERSION)
                        .map(node::count))
                .containsExactly(1L, 1L, 64L, 64L);
    }

    @Test
    void answersNeverExceedTheByteBudget() {
        List<Puppet> members = members(4);
        members.forEach(member -> IntStream.range(0, 120).forEach(index -> member.push(member.cargo(index))));
        List<Puppet> callers =
                IntStream.range(10, 20).mapToObj(this::provenCaller).toList();
        for (int round = 0; round < 20; round++) {
            callers.forEach(caller -> caller.pullAll(empty));
            runMs(100);
        }
        long bytes = callers.stream()
                .flatMap(caller -> caller.heard.stream())
                .mapToLong(datagram -> datagram.length)
                .sum();
        assertThat(bytes).isBetween(2L * PullServer.BYTES_PER_SEC, 5L * PullServer.BYTES_PER_SEC / 2);
    }

    @Test
    void oneGreedyCallerLeavesRoomForAnother() {
        Puppet greedy = provenCaller(1);
        Puppet modest = provenCaller(2);
        IntStream.range(0, 20).forEach(unused -> greedy.pullAll(empty));
        modest.pullAll(empty);
        runMs(100);
        assertThat(node.count(Drop.OVER_PULL_BUDGET)).isEqualTo(16 * 64);
        assertThat(modest.valuesHeard(MessageType.PULL_RESPONSE, node.key())).hasSize(1);
    }

    @Test
    void aCallerThatDrawsLongAnswersGetsAQuarterOfTheBytes() {
        members(4).forEach(member -> IntStream.range(0, 120).forEach(index -> member.push(member.cargo(index))));
        Puppet greedy = provenCaller(10);
        runMs(1_000);
        IntStream.range(0, 4).forEach(unused -> greedy.pullAll(empty));
        runMs(100);
        assertThat(greedy.heard.stream().mapToInt(datagram -> datagram.length).sum())
                .isBetween(499_000, 500_000);
    }

    @Test
    void aCallerWithManyBloomKeysGetsAQuarterOfTheProbes() {
        start(new GossipSettings(false, 16, 1_000, 1 << 20));
        members(4).forEach(member -> IntStream.range(0, 250).forEach(index -> member.push(member.cargo(index))));
        Puppet greedy = provenCaller(10);
        runMs(1_000);
        long droppedBefore = node.count(Drop.OVER_PULL_BUDGET);
        Bloom full = new Bloom().reset(1, new long[125]);
        full.add(new byte[1], 0, 1);
        IntStream.range(0, 4).forEach(unused -> greedy.pullAll(full));
        runMs(100);
        // A request costs 16 values times 125 keys, so 125 of the 256 fit.
        assertThat(node.count(Drop.OVER_PULL_BUDGET) - droppedBefore).isEqualTo(256 - 125);
    }

    @Test
    void ourBloomsCoverEveryPartitionAndHoldWhatWeKeptReplacedOrShed() {
        start(new GossipSettings(false, 16, 10, 1 << 20));
        Puppet peer = members(1).get(0);
        List<byte[]> values = new ArrayList<>();
        for (int i = 0; i < 3_000; i++) {
            values.add(peer.cargo(i % 5));
            peer.push(values.get(i));
            runMs(1);
        }
        runMs(10);
        peer.heard.clear();
        runMs(4_000);
        List<MessageView> requests = peer.heard(MessageType.PULL_REQUEST);
        assertThat(requests).hasSize(64).allMatch(MessageView::isValidPullRequest);
        for (byte[] value : values) {
            byte[] hash = MessageView.valueOf(value).hash();
            assertThat(requests)
                    .filteredOn(request -> request.partition().holds(Partition.prefix(hash, 0)))
                    .singleElement()
                    .matches(request -> request.bloom().contains(hash));
        }
    }

    private Puppet provenCaller(int host) {
        Puppet caller = puppet(host);
        caller.pullAll(empty);
        runMs(10);
        caller.heard.clear();
        return caller;
    }
}
