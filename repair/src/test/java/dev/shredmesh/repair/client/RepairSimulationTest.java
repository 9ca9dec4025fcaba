package dev.shredmesh.repair.client;

import static dev.shredmesh.repair.client.Cluster.LOST;
import static dev.shredmesh.repair.client.Cluster.MS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.codec.RequestKind;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepairSimulationTest {
    @ParameterizedTest
    @ValueSource(longs = {1, 2})
    void reorderingWithoutLossSendsNoRequest(long seed) {
        Cluster cluster = new Cluster(seed).withServers(3);
        Map<Long, Long> setDelays = new HashMap<>();

        // Whole sets overtake each other, across slots too, and so do the shreds within them.
        cluster.play(
                150,
                4,
                shred -> setDelays.computeIfAbsent(
                                shred.slot() * 1000 + shred.fecSetIndex(), set -> cluster.random.nextLong(180 * MS))
                        + cluster.random.nextLong(60 * MS));
        cluster.network.run(Duration.ofSeconds(10));

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.network.datagramsSent()).isZero();
    }

    @Test
    void lossWithinParitySendsNoRequest() {
        Cluster cluster = new Cluster(3).withServers(3);

        cluster.play(30, 4, Cluster.Stream.losing(shred -> (shred.leaf() + shred.slot()) % 2 == 0));
        cluster.network.run(Duration.ofSeconds(5));

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.asked).isEmpty();
    }

    @Test
    void burstsBeyondParityAreMendedOnFewRequests() {
        assertBurstsAreMended(4, 300, 2);
    }

    @Tag("slow")
    @ParameterizedTest
    @ValueSource(longs = {5, 6})
    void burstsBeyondParityAreMendedOverThousandsOfSlots(long seed) {
        assertBurstsAreMended(seed, 3000, 4);
    }

    @Test
    void aGapOf500SlotsClosesWhileLiveSlotsKeepCompleting() {
        Cluster cluster = new Cluster(7, ClientSettings.DEFAULT, 40_000, unused -> NearSource.NONE).withServers(12);
        cluster.playOn(5);
        cluster.play(500, 2, shred -> LOST);
        long resumed = cluster.nextSlot;

        for (int i = 0; i < 100; i++) {
            cluster.play(1, 2, Cluster.Stream.losing(shred -> shred.fecSetIndex() == 0 && shred.leaf() < 36));
            assertThat(cluster.incompleteSlots()).noneMatch(slot -> slot >= resumed && slot < cluster.nextSlot - 6);
        }
        cluster.playOn(6);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat((double) cluster.asked.size()).isLessThan(1.5 * cluster.needed);
        assertThat(cluster.queries()).anyMatch(query -> query.kind() == RequestKind.ORPHAN);
        assertThat(cluster.client.status().stalled()).isFalse();
    }

    @Test
    void aPeerThatRefusesInSilenceIsNotFlooded() {
        Cluster cluster = new Cluster(8).withServers(1);
        cluster.playOn(3);
        cluster.play(50, 2, shred -> LOST);
        cluster.playOn(100);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat((double) cluster.asked.size()).isLessThan(1.5 * cluster.needed);
    }

    /** Of 30 peers, a fifth are dead; 3 % of all repair datagrams are lost; round trips are 10 to 120 ms. */
    private static void assertBurstsAreMended(long seed, int slots, int sets) {
        Cluster cluster = new Cluster(seed).withServers(30);
        cluster.peers.subList(0, 6).forEach(peer -> cluster.network.detach(peer.address()));
        cluster.network.links((from, to, length) -> cluster.random.nextInt(100) < 3
                ? LOST
                : (5 + Math.floorMod(31 * (from.hashCode() ^ to.hashCode()), 53)) * MS
                        + cluster.random.nextLong(3 * MS));
        int[] burst = {0};
        cluster.playOn(2);

        cluster.play(slots, sets, shred -> {
            burst[0] = burst[0] <= 0 && cluster.random.nextInt(1000) == 0 ? cluster.random.nextInt(40, 400) : burst[0];
            return burst[0]-- > 0 || cluster.random.nextInt(50) == 0 ? LOST : cluster.random.nextLong(20 * MS);
        });
        cluster.playOn(25);

        System.out.printf(
                "%d of %d slots incomplete, %d requests for %d needed%n",
                cluster.incompleteSlots().size(), slots, cluster.asked.size(), cluster.needed);
        assertThat(cluster.metrics.value("sof_repair_slots_total", "outcome", "repaired"))
                .isGreaterThan(slots / 10);
        assertThat(cluster.incompleteSlots()).hasSizeLessThanOrEqualTo(slots / 1000);
        assertThat((double) cluster.asked.size()).isLessThanOrEqualTo(1.5 * cluster.needed);
    }
}
