package dev.shredmesh.repair.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.repair.server.Counterparts.Peer;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepairServerTest {
    private static final Query HELD = Query.shred(100, 5);

    private final Counterparts rig = new Counterparts(ServerSettings.DEFAULT);
    private final Peer client = rig.peer(1);

    @Test
    void aReplyIsTheShredAndThenTheNonce() {
        byte[] expected = Arrays.copyOf(Chain.block(100, 99, 2).get(0).data().get(5), 1207);
        System.arraycopy(new byte[] {4, 3, 2, 1}, 0, expected, 1203, 4);

        assertThat(client.proven().ask(HELD)).containsExactly(expected);
        assertThat(Stream.of("requests_enqueued", "requests_handled", "responses_sent")
                        .map(rig::count))
                .containsOnly(1L);
    }

    @Test
    void theHighestShredIsSentOnlyAtOrAboveTheIndexAsked() {
        client.proven();

        assertThat(names(client.ask(Query.highest(101, 0)))).containsExactly("data 101:63");
        assertThat(names(client.ask(Query.highest(101, 63)))).containsExactly("data 101:63");
        assertThat(client.ask(Query.highest(101, 64))).isEmpty();
    }

    @Test
    void anOrphanGetsTheSlotAndItsAncestorsElevenAtMost() {
        List<byte[]> replies = client.proven().ask(Query.orphan(115));

        assertThat(replies)
                .extracting(reply -> ShredView.of(reply).slot())
                .containsExactly(115L, 114L, 113L, 112L, 111L, 110L, 107L, 106L, 105L, 104L, 103L);
        assertThat(replies).allMatch(reply -> Reply.nonce(new UnsafeBuffer(reply), 0) == Counterparts.NONCE);
        assertThat(names(client.ask(Query.orphan(101)))).containsExactly("data 101:63", "data 100:63");
    }

    @Test
    void aMissIsSilence() {
        client.proven();

        for (Query query : List.of(
                Query.shred(100, 64),
                Query.shred(-1, 0),
                Query.shred(100, -1),
                Query.highest(100, -1),
                Query.orphan(120))) {
            assertThat(client.ask(query)).isEmpty();
        }
        assertThat(rig.count("cache_misses")).isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRequestMustBeForUsFreshAndSigned(boolean hasPonged) {
        if (hasPonged) {
            client.proven();
        }
        Pubkey us = Counterparts.SERVER.pubkey();
        byte[] good = client.request(HELD);

        assertRefused(Request.encode(HELD, client.key, client.key.pubkey(), nowMs(), 1), Refusal.WRONG_RECIPIENT, 1);
        assertRefused(Request.encode(HELD, Counterparts.SERVER, us, nowMs(), 1), Refusal.WRONG_RECIPIENT, 2);
        assertRefused(Request.encode(HELD, client.key, us, nowMs() - 600_001, 1), Refusal.BAD_TIMESTAMP, 1);
        assertRefused(Request.encode(HELD, client.key, us, nowMs() + 600_001, 1), Refusal.BAD_TIMESTAMP, 2);
        assertRefused(Request.encode(HELD, client.key, us, nowMs() + Long.MIN_VALUE, 1), Refusal.BAD_TIMESTAMP, 3);
        assertRefused(client.forgery(), Refusal.BAD_SIGNATURE, 1);
        assertRefused(Arrays.copyOf(good, 161), Refusal.MALFORMED, 1);
        assertRefused(Arrays.copyOf(good, 159), Refusal.MALFORMED, 2);
        assertThat(rig.count("errors")).isEqualTo(8);
        assertThat(client.exchange(Request.encode(HELD, client.key, us, nowMs() - 600_000, 1)))
                .hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 11, 15, -1})
    void otherTagsGetSilenceAndACounter(int tag) {
        UnsafeBuffer request = new UnsafeBuffer(client.proven().request(Query.orphan(100)));
        request.putInt(0, tag, ByteOrder.LITTLE_ENDIAN);

        assertRefused(request.byteArray(), Refusal.UNSUPPORTED_TAG, 1);
    }

    @Test
    void aStrangerGetsOneSignedPingInsteadOfAnAnswer() {
        List<byte[]> first = client.ask(Query.orphan(119));

        assertThat(first).hasSize(1);
        assertThat(PingPong.REPAIR.isPing(new UnsafeBuffer(first.get(0)), 0, first.get(0).length))
                .isTrue();
        assertThat(PingPong.isSigned(TestKeys.CHEAP_VERIFIER, new UnsafeBuffer(first.get(0)), 0))
                .isTrue();
        assertThat(client.ask(HELD)).isEmpty();
    }

    @Test
    void aBlockIsServedOnlyUnderItsIdAndAtTheStartOfASet() {
        BlockTree tree = Chain.tree(100, Chain.block(100, 99, 2));
        BlockRef block = new BlockRef(100, tree.id());
        rig.blocks.add(100, tree);
        client.proven();

        assertThat(client.ask(Query.setCount(block))).singleElement().returns(100, reply -> reply.length);
        assertThat(client.ask(Query.setRoot(block, 32))).singleElement().returns(76, reply -> reply.length);
        assertThat(names(client.ask(Query.shred(block, 63)))).containsExactly("data 100:63");
        for (Query query : List.of(
                Query.setCount(new BlockRef(101, tree.id())),
                Query.setRoot(block, 1),
                Query.setRoot(block, 64),
                Query.setRoot(block, -32),
                Query.shred(block, 64),
                Query.shred(block, -1))) {
            assertThat(client.ask(query)).isEmpty();
        }
    }

    @Test
    void aStrangerThatAsksForAProofGetsThePingUnderItsOtherTag() {
        byte[] ping = client.ask(Query.setCount(new BlockRef(100, new BlockId(1, 2, 3, 4))))
                .get(0);
        client.send(client.pong(ping));

        assertThat(ping).hasSize(PingPong.LENGTH).startsWith(2, 0, 0, 0);
        assertThat(names(client.ask(HELD))).containsExactly("data 100:5");
    }

    @Test
    void aProofHoldsForOneKeyAtOneAddress() {
        byte[] pong = client.pong(client.ask(HELD).get(0));
        Peer sameKey = rig.new Peer(1, 2);
        sameKey.send(pong);
        client.send(pong);

        assertThat(client.ask(HELD)).singleElement().matches(reply -> reply.length == Reply.LENGTH);
        assertThat(sameKey.ask(HELD)).singleElement().matches(ping -> ping.length == PingPong.LENGTH);
        assertThat(rig.new Peer(2, 1).ask(HELD)).singleElement().matches(ping -> ping.length == PingPong.LENGTH);
        assertThat(rig.refused(Refusal.BAD_PONG)).isEqualTo(1);
    }

    @Test
    void aProofIsRenewedWhileItServesAndLapsesIfNot() {
        client.proven();

        rig.nowNs += TimeUnit.SECONDS.toNanos(321);
        assertThat(client.ask(HELD))
                .extracting(datagram -> datagram.length)
                .containsExactly(Reply.LENGTH, PingPong.LENGTH);
        rig.nowNs += TimeUnit.SECONDS.toNanos(960);
        assertThat(client.ask(HELD)).extracting(datagram -> datagram.length).containsExactly(PingPong.LENGTH);
    }

    @Property(tries = 30)
    void anAddressThatHasNotPongedNeverGetsMoreThanItSent(@ForAll long seed) {
        Counterparts own = new Counterparts(ServerSettings.DEFAULT);
        SplittableRandom random = new SplittableRandom(seed);
        Peer proven = own.peer(1).proven();
        Peer victim = own.peer(2);
        byte[] replayedPong = proven.pong(proven.inbox.get(0));

        for (int i = 0; i < 200; i++) {
            byte[] datagram =
                    switch (random.nextInt(4)) {
                        case 0 -> proven.request(Query.orphan(119));
                        case 1 -> own.peer(3 + random.nextInt(50)).request(Query.orphan(119));
                        case 2 -> replayedPong;
                        default -> Arrays.copyOf(victim.request(HELD), random.nextInt(200));
                    };
            proven.send(proven.request(HELD));
            victim.exchange(datagram);
            own.nowNs += random.nextLong(500_000_000);
            assertThat(victim.receivedBytes).isLessThanOrEqualTo(victim.sentBytes);
        }
        assertThat(victim.replies).isZero();
    }

    private void assertRefused(byte[] datagram, Refusal reason, int count) {
        assertThat(client.exchange(datagram)).isEmpty();
        assertThat(rig.refused(reason)).isEqualTo(count);
    }

    private long nowMs() {
        return Counterparts.EPOCH_MS + rig.nowNs / 1_000_000;
    }

    private static List<String> names(List<byte[]> replies) {
        return replies.stream().map(reply -> ShredView.of(reply).toString()).toList();
    }
}
