package dev.shredmesh.gossip.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.gossip.codec.MessageType;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.MessageWriter;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PushTest extends OneNode {
    @Test
    void newsGoesOnceToNinePeersAsTheBytesThatArrived() {
        List<Puppet> members = members(30);
        Puppet origin = members.get(0);
        byte[] value = origin.cargo(0);
        origin.push(value);
        members.get(1).push(value);
        runMs(500);
        List<List<ValueView>> copies = members.stream()
                .map(member -> member.valuesHeard(MessageType.PUSH, origin.key()))
                .filter(heard -> !heard.isEmpty())
                .toList();
        assertThat(copies)
                .hasSize(Pusher.FANOUT)
                .allMatch(heard -> heard.size() == 1 && heard.get(0).isSameAs(value, value.length));
        assertThat(origin.valuesHeard(MessageType.PUSH, origin.key())).isEmpty();
    }

    @Test
    void whatAValidatorWouldRefuseIsNeverPassedOn() {
        List<Puppet> members = members(2);
        Puppet origin = members.get(0);
        origin.push(origin.retired());
        runMs(500);
        assertThat(node.count(ValueFate.UNFORWARDABLE)).isOne();
        assertThat(members.get(1).valuesHeard(MessageType.PUSH, origin.key())).isEmpty();
    }

    @Test
    void ourRecordIsRenewedEveryFiveSecondsWithOneOutsetAndEverySocket() {
        Puppet peer = members(1).get(0);
        runMs(30_000);
        List<ValueView> records = peer.valuesHeard(MessageType.PUSH, node.key());
        assertThat(records).hasSize(6).allMatch(record -> record.verify(TestKeys.CHEAP_VERIFIER));
        assertThat(records.stream().map(ValueView::contactInfo).distinct())
                .singleElement()
                .satisfies(info -> {
                    assertThat(info.sockets()).containsOnlyKeys(0, 4, 10, 201);
                    assertThat(info.version().client()).isEqualTo(10_000);
                });
    }

    @Test
    void theSetOfPeersChangesOverTime() {
        List<Puppet> members = members(30);
        runMs(120_000);
        assertThat(members)
                .filteredOn(member -> !member.heard(MessageType.PUSH).isEmpty())
                .hasSizeGreaterThan(Pusher.SET_SIZE + 3);
    }

    @Test
    void latecomersGetTheirShareOfPushesWithoutWaitingForTheRotation() {
        members(Pusher.SET_SIZE);
        List<Puppet> latecomers = IntStream.range(100, 200)
                .mapToObj(host -> puppet(host).announce())
                .toList();
        runMs(5_000);
        assertThat(latecomers)
                .filteredOn(
                        late -> !late.valuesHeard(MessageType.PUSH, node.key()).isEmpty())
                .hasSizeGreaterThanOrEqualTo(8);
    }

    @Test
    void aPruneStopsThatOriginOnlyAndNeverOurOwnRecord() {
        List<Puppet> members = members(3);
        Puppet pruner = members.get(0);
        pruner.send(prune(pruner, node.key(), pruner.wallMs(), members.get(1).key(), node.key()));
        runMs(10_000);
        assertThat(pruner.valuesHeard(MessageType.PUSH, members.get(1).key())).isEmpty();
        assertThat(pruner.valuesHeard(MessageType.PUSH, members.get(2).key())).isNotEmpty();
        assertThat(pruner.valuesHeard(MessageType.PUSH, node.key())).isNotEmpty();
    }

    @Test
    void anOldForgedOrMisdirectedPruneIsIgnored() {
        List<Puppet> members = members(2);
        Puppet pruner = members.get(0);
        Pubkey origin = members.get(1).key();
        byte[] forged = prune(pruner, node.key(), pruner.wallMs(), origin);
        forged[120]++;
        pruner.send(forged);
        pruner.send(prune(pruner, node.key(), pruner.wallMs() - 1_100, origin));
        pruner.send(prune(pruner, origin, pruner.wallMs(), origin));
        runMs(10_000);
        assertThat(pruner.valuesHeard(MessageType.PUSH, origin)).isNotEmpty();
        assertThat(Stream.of(Drop.BAD_SIGNATURE, Drop.STALE, Drop.UNSOLICITED).map(node::count))
                .containsOnly(1L);
    }

    @Test
    void allButTheTwoQuickestPushersArePrunedButNeverTheOrigin() {
        List<Puppet> members = members(5);
        Puppet origin = members.get(4);
        for (int i = 0; i < 21; i++) {
            byte[] value = origin.cargo(0);
            members.forEach(member -> member.push(value));
            runMs(100);
        }
        runMs(500);
        assertThat(members)
                .extracting(member -> member.heard(MessageType.PRUNE).size())
                .containsExactly(0, 0, 1, 1, 0);
        MessageView prune = members.get(2).heard(MessageType.PRUNE).get(0);
        assertThat(prune.prune().origins()).containsExactly(origin.key());
        assertThat(prune.prune().destination()).isEqualTo(members.get(2).key());
        assertThat(prune.verifyPrune(TestKeys.CHEAP_VERIFIER)).isTrue();
    }

    private static byte[] prune(Puppet from, Pubkey destination, long wallclockMs, Pubkey... origins) {
        return new MessageWriter(from.signer)
                .prune(List.of(origins), destination, wallclockMs)
                .toBytes();
    }
}
