package dev.shredmesh.repair.client;

import static dev.shredmesh.repair.client.Cluster.FIRST_SLOT;
import static dev.shredmesh.repair.client.Cluster.LOST;
import static dev.shredmesh.repair.client.Cluster.MS;
import static dev.shredmesh.repair.client.Cluster.Stream.losing;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.repair.fixture.Chain;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class RepairClientTest {
    private static final long DAMAGED = FIRST_SLOT + 2;

    private final Cluster cluster = new Cluster(1);

    @Test
    void asksOnlyForWhatRecoveryStillNeeds() {
        cluster.withServers(1);

        damage(3, shred -> shred.fecSetIndex() == 32 && shred.leaf() < 37);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.metrics.value("sof_repair_replies_total")).isEqualTo(5);
        assertThat(cluster.asked).as("one more drew the ping").hasSize(6);
        assertThat(cluster.metrics.value("sof_repair_requests_sent_total")).isEqualTo(6);
        assertThat(cluster.metrics.value("sof_repair_pongs_sent_total")).isEqualTo(1);
    }

    @Test
    void waitsForTheStreamToSettleAndThenForTheTimeout() {
        cluster.network.detach(cluster.withServers(1).peers.get(0).address());

        damage(2, shred -> shred.fecSetIndex() == 0 && shred.leaf() < 33);

        long sentNs = 2 * Cluster.SLOT_NS;
        assertThat(cluster.asked.get(0).timeNs() - sentNs).isBetween(250 * MS, 255 * MS);
        assertThat(cluster.asked.get(1).timeNs() - cluster.asked.get(0).timeNs())
                .isBetween(150 * MS, 155 * MS);
        assertThat(cluster.asked).extracting(Cluster.Asked::nonce).doesNotHaveDuplicates();
    }

    @Test
    void findsTheTailOfASlot() {
        cluster.withServers(1);

        damage(4, shred -> shred.fecSetIndex() >= 64);

        assertThat(cluster.queries().get(0)).isEqualTo(Query.highest(DAMAGED, 64));
        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.metrics.value("sof_repair_replies_total")).isEqualTo(64);
    }

    @Test
    void theQuestionForTheTailCountsAsOneOfTheShredsNeeded() {
        cluster.withServers(1);

        damage(1, shred -> shred.leaf() < 35);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.metrics.value("sof_repair_replies_total")).isEqualTo(3);
    }

    @Test
    void findsAWhollyMissingSlot() {
        cluster.withServers(1);

        damage(2, shred -> true);

        assertThat(cluster.queries().get(0)).isEqualTo(Query.highest(DAMAGED, 0));
        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    @Test
    void followsUnknownParentsWithOneOrphanRequest() {
        cluster.withServers(1).playOn(2);
        cluster.play(6, 1, shred -> LOST);
        cluster.playOn(15);

        assertThat(cluster.queries())
                .filteredOn(query -> query.kind() != RequestKind.WINDOW_INDEX)
                .containsOnly(Query.orphan(DAMAGED + 5));
        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    @Test
    void findsAMissingBlockThatNoChildNames() {
        cluster.withServers(1).playOn(2);
        cluster.play(1, 1, shred -> LOST);
        cluster.play(Chain.block(DAMAGED + 1, DAMAGED - 1, 1), Cluster.Stream.PERFECT);
        cluster.playOn(8);

        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    @Test
    void aSkippedSlotCostsTwoQuestionsAndNoPeersStanding() {
        cluster.withServers(1).playOn(2);
        cluster.skip();
        cluster.playOn(30);

        assertThat(cluster.queries())
                .as("and one that drew the ping")
                .hasSize(3)
                .containsOnly(Query.highest(DAMAGED, 0));
        assertThat(cluster.metrics.value("sof_repair_slots_total", "outcome", "abandoned"))
                .isZero();
        assertThat(cluster.client.status().sample().get(0).hitRate()).isEqualTo(0.75);
    }

    @Test
    void asksNothingAboutSlotsBeforeTheStart() {
        cluster.withServers(1).playOn(15);
        cluster.observer.offer(
                Chain.block(FIRST_SLOT - 100, FIRST_SLOT - 101, 1).get(0).data().get(0), Origin.TURBINE, cluster.now());
        cluster.playOn(15);

        assertThat(cluster.asked).isEmpty();
    }

    @Test
    void asksNothingAboutASlotUntilItsLeaderIsKnown() {
        LeaderSchedule all = cluster.leaders;
        cluster.leaders = slot -> slot == DAMAGED ? null : all.leaderOf(slot);
        cluster.withServers(1);
        damage(1, shred -> true);
        assertThat(cluster.asked).isEmpty();

        cluster.leaders = all;
        cluster.playOn(5);

        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    @Test
    void sendsFourATickWhileTheStreamFlows() {
        cluster.withServers(10);

        damage(16, shred -> shred.fecSetIndex() > 0);

        assertThat(mostInOneTick()).isEqualTo(4);
    }

    @Test
    void sendsUpTo24ATickAfterAStallAndStaysTwoSlotsOffTheTip() {
        cluster.playOn(2);
        cluster.play(4, 8, losing(shred -> shred.leaf() != 0));
        cluster.network.run(Duration.ofSeconds(2));
        cluster.withServers(10).network.run(Duration.ofSeconds(10));

        assertThat(cluster.client.status().stalled()).isTrue();
        assertThat(mostInOneTick()).isEqualTo(24);
        assertThat(cluster.incompleteSlots()).containsExactly(cluster.nextSlot - 2, cluster.nextSlot - 1);
        assertThat(cluster.queries()).allMatch(query -> query.slot() < cluster.nextSlot - 2);
    }

    @Test
    void oneAbsentLeaderIsNoStall() {
        cluster.playOn(2);
        for (int i = 0; i < 4; i++) {
            cluster.skip();
        }

        assertThat(cluster.client.status().stalled()).isFalse();
    }

    @Test
    void aLeadersFarFutureSlotMovesNothing() {
        cluster.withServers(1).playOn(2);
        for (int i = 0; i < 20; i++) {
            long far = FIRST_SLOT + 100_000 + i;
            cluster.observer.offer(Chain.block(far, far - 1, 1).get(0).data().get(0), Origin.TURBINE, cluster.now());
            cluster.play(1, 1, losing(shred -> shred.leaf() < 33));
        }
        cluster.playOn(5);

        assertThat(cluster.queries()).allMatch(query -> query.slot() < cluster.nextSlot);
        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    @Test
    void aTipThatWasDraggedAwayInAStallComesBack() {
        cluster.withServers(1).playOn(20);
        long far = FIRST_SLOT + 100_000;
        cluster.observer.offer(Chain.block(far, far - 1, 1).get(0).data().get(0), Origin.TURBINE, cluster.now());
        cluster.network.run(Duration.ofSeconds(3));
        cluster.playOn(15);

        damage(1, shred -> shred.leaf() < 33);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.queries()).noneMatch(query -> query.slot() < FIRST_SLOT + 20);
    }

    @Test
    void aForgedLastShredChangesNothingAndItsSenderSinksInRank() {
        RepairPeer forger = cluster.addServer(ServerSettings.DEFAULT, sink -> (to, buffer, offset, length) -> {
            UnsafeBuffer copy = new UnsafeBuffer(new byte[length]);
            copy.putBytes(0, buffer, offset, length);
            if (length == Reply.LENGTH && copy.getInt(73) % 32 == 31) {
                copy.putInt(73, 63);
                copy.putInt(79, 32);
            } else if (length == Reply.LENGTH) {
                copy.putByte(200, (byte) 1);
            }
            return sink.send(to, copy, 0, length);
        });
        damage(4, shred -> shred.fecSetIndex() >= 32);
        assertThat(cluster.observer.metrics.value("sof_ingest_dropped_packets_total", "reason", "bad_signature"))
                .isPositive();
        assertThat(cluster.incompleteSlots()).containsExactly(DAMAGED);

        cluster.withServers(1).playOn(25);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.client.status().sample().get(1).key())
                .isEqualTo(forger.key().toString());
    }

    @Test
    void aReplyNeedsALiveNonceAndMustFitIt() {
        RepairPeer peer = cluster.withServers(1).peers.get(0);
        cluster.network.detach(peer.address());
        cluster.playOn(2);
        List<SignedSet> block = Chain.block(DAMAGED, DAMAGED - 1, 2);
        cluster.play(block, losing(shred -> shred.fecSetIndex() == 0));
        cluster.playOn(13);
        Cluster.Asked expired = cluster.asked.get(0);
        Cluster.Asked cancelled = cluster.asked.get(3);
        Cluster.Asked late = cluster.asked.get(4);
        List<byte[]> data = block.get(0).data();

        reply(peer, data.get(expired.query().index()), expired.nonce());
        reply(peer, data.get((cancelled.query().index() + 1) % 32), cancelled.nonce());
        reply(peer, data.get(cancelled.query().index()), cancelled.nonce());
        reply(peer, data.get(late.query().index()), late.nonce());
        reply(peer, data.get(late.query().index()), late.nonce());

        assertThat(cluster.metrics.value("sof_repair_ignored_packets_total", "reason", "wrong_shred"))
                .isEqualTo(1);
        assertThat(cluster.metrics.value("sof_repair_ignored_packets_total", "reason", "unknown_nonce"))
                .isEqualTo(3);
        assertThat(cluster.observer.metrics.value("sof_shred_admitted_total", "origin", "repair"))
                .isEqualTo(1);
    }

    @Test
    void pongsOnlyToItsOwnPeersAtTheirOwnAddress() {
        RepairPeer peer = cluster.withServers(1).peers.get(0);
        damage(1, shred -> shred.leaf() < 33);
        InetSocketAddress elsewhere = SimulatedNetwork.address(99, 1);
        List<InetSocketAddress> pongs = new ArrayList<>();
        cluster.network.links((from, to, length) -> {
            pongs.add(to);
            return LOST;
        });
        MutableDirectBuffer forged = (MutableDirectBuffer) PingPong.REPAIR.ping(TestKeys.cheapSigner(1), new byte[32]);
        forged.putByte(40, (byte) 1);
        DirectBuffer strangers = PingPong.REPAIR.ping(TestKeys.cheapSigner(99), new byte[32]);
        DirectBuffer genuine = PingPong.REPAIR.ping(TestKeys.cheapSigner(1), new byte[32]);

        for (DirectBuffer ping : List.of(forged, strangers, genuine, genuine)) {
            cluster.client.onDatagram(elsewhere, ping, 0, PingPong.LENGTH, cluster.now());
        }

        assertThat(pongs).containsExactly(peer.address());
    }

    @Test
    void givesUpOnASlotThatNobodyHas() {
        cluster.network.detach(cluster.withServers(1).peers.get(0).address());
        damage(4, shred -> shred.leaf() != 0);

        cluster.playOn(200);

        assertThat(cluster.asked).hasSizeLessThan(30);
        assertThat(cluster.metrics.value("sof_repair_slots_total", "outcome", "abandoned"))
                .isEqualTo(1);
        assertThat(cluster.client.status().incompleteSlots()).isZero();
    }

    @Test
    void findsTheOnePeerOfTenThatAnswers() {
        cluster.withServers(10).peers.subList(0, 9).forEach(peer -> cluster.network.detach(peer.address()));

        damage(2, shred -> shred.fecSetIndex() == 0);
        cluster.playOn(60);

        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    @Property(tries = 200)
    void noDatagramThrowsOrReachesAdmission(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        byte[] datagram = new byte[new int[] {0, 3, 132, 1207, random.nextInt(1500)}[random.nextInt(5)]];
        random.nextBytes(datagram);

        cluster.client.onDatagram(Cluster.OBSERVER, new UnsafeBuffer(datagram), 0, datagram.length, 0);

        assertThat(cluster.metrics.value("sof_repair_replies_total")).isZero();
    }

    private void damage(int sets, Predicate<ShredView> isLost) {
        cluster.playOn(2);
        cluster.play(1, sets, losing(isLost));
        cluster.playOn(8);
    }

    private void reply(RepairPeer peer, byte[] shred, int nonce) {
        UnsafeBuffer reply = new UnsafeBuffer(Arrays.copyOf(shred, Reply.LENGTH));
        Reply.putNonce(reply, 0, nonce);
        cluster.client.onDatagram(peer.address(), reply, 0, Reply.LENGTH, cluster.now());
    }

    private long mostInOneTick() {
        return Collections.max(cluster.asked.stream()
                .collect(Collectors.groupingBy(Cluster.Asked::timeNs, Collectors.counting()))
                .values());
    }
}
