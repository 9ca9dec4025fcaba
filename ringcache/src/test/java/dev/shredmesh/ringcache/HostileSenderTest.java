package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HostileSenderTest {
    private final Harness harness = new Harness();

    @Test
    void twoVersionsOfASetPassAndTheThirdIsDropped() {
        for (int version = 0; version < 5; version++) {
            harness.offer(Harness.sets(9, 1, version).get(0).data().get(0));
        }
        assertThat(harness.passed).hasSize(2);
        assertThat(harness.drops).hasSize(3).containsOnly(DropReason.TOO_MANY_VERSIONS);
        assertThat(harness.metrics.value("sof_shred_equivocations_total", "kind", "root"))
                .isOne();
        assertThat(harness.cached(9, 0)).isEqualTo(Harness.set(9).data().get(0));
    }

    @Test
    void aSlotHasABoundedNumberOfConflicts() {
        for (int version = 0; version < 2; version++) {
            Harness.sets(9, 70, version).forEach(set -> harness.offer(set.data().get(0)));
        }
        assertThat(harness.passed).hasSize(70 + Equivocations.MAX_CONFLICTS_PER_SLOT);
    }

    @Test
    void aSetPastTheSlotsEndIsCounted() {
        harness.offer(Harness.sets(Harness.leader(9), 9, 1, 0, true).get(0).data());
        harness.offer(Harness.sets(9, 2, 0).get(1).data());
        assertThat(harness.metrics.value("sof_shred_equivocations_total", "kind", "last_in_slot"))
                .isOne();
    }

    @Test
    void aForgedEndOfSlotChangesNothing() {
        harness.offer(Harness.sets(TestKeys.cheapSigner(77), 9, 1, 0, true)
                .get(0)
                .data()
                .get(31));
        Harness.sets(9, 2, 0).forEach(set -> harness.offer(set.data()));

        assertThat(harness.passed).hasSize(64);
        assertThat(harness.metrics.value("sof_shred_equivocations_total")).isZero();
    }

    @Test
    void oneLeaderCannotDragTheWindowFromTheLiveSlots() {
        Harness rigged = new Harness(
                CacheSettings.small(10_000, 256),
                slot -> Harness.leader(slot > 100_000 ? 0 : slot).pubkey(),
                TestKeys.CHEAP_VERIFIER);
        LongStream.of(5000, 5004, 5008)
                .forEach(slot -> rigged.offer(Harness.set(slot).data().get(0)));
        LongStream.of(150_000, 150_004, 150_008, 150_012)
                .forEach(slot -> rigged.offer(Harness.sets(Harness.leader(0), slot, 1, 0, false)
                        .get(0)
                        .data()
                        .get(0)));

        rigged.offer(Harness.set(5009).data().get(0));
        rigged.offer(Harness.set(4500).data().get(0));
        assertThat(rigged.drops).isEmpty();
        rigged.offer(Harness.set(3000).data().get(0));
        assertThat(rigged.drops).containsExactly(DropReason.SLOT_TOO_OLD);
    }

    @Test
    void forgeriesDoNotMoveTheWindowAndSilenceOpensIt() {
        LongStream.of(5000, 5004, 5008)
                .forEach(slot -> harness.offer(Harness.set(slot).data().get(0)));
        LongStream.of(9000, 9004, 9008)
                .forEach(slot ->
                        harness.offer(Harness.flipped(Harness.set(slot).data().get(0), 0)));
        harness.offer(Harness.set(5001).data().get(0));
        harness.offer(Harness.set(900_000).data().get(0));
        assertThat(harness.passed).hasSize(4);
        assertThat(harness.drops).endsWith(DropReason.SLOT_TOO_NEW);

        harness.nowNs += SlotWindow.LAPSE_NS + 1;
        harness.idle();
        harness.offer(Harness.set(900_000).data().get(0));
        assertThat(harness.passed).hasSize(5);
    }

    @Test
    void aFloodFromOneSenderCostsFewChecksAndDelaysNoOther() {
        flood(i -> 666);
        harness.offer(Harness.set(10).data().get(0), 2, false);

        assertThat(harness.passed).hasSize(1);
        assertThat(harness.signatureChecks()).isEqualTo(ForgeryGuard.SENDER_BURST + 1);
        assertThat(harness.drops).contains(DropReason.FORGERY_FLOOD);
    }

    @Test
    void aFloodFromChangingPortsDelaysNoProvenSender() {
        harness.offer(Harness.set(8).data().get(0), 2, false);
        flood(i -> 1000 + i);
        harness.offer(Harness.set(10).data().get(0), 2, false);

        assertThat(harness.passed).hasSize(2);
        assertThat(harness.signatureChecks()).isEqualTo(ForgeryGuard.STRANGERS_BURST + 2);
    }

    @Test
    void aSuspectsGenuineShredPassesOnceTheThreadIsIdle() {
        flood(i -> 666);
        harness.idle();
        harness.offer(Harness.set(10).data().get(0), 666, false);
        assertThat(harness.passed).isEmpty();

        harness.idle();
        assertThat(harness.passed).hasSize(1);
    }

    @Test
    void aGenuineShredBehindItsOwnSendersFloodPasses() {
        flood(i -> 666);
        harness.offer(Harness.set(10).data().get(0), 666, false);
        harness.idle();

        assertThat(harness.passed).hasSize(1);
        assertThat(harness.drops).hasSize(2000);
    }

    @Test
    void oneCheckSavesAWholeSetFromItsOwnSendersFlood() {
        flood(i -> 666);
        Harness.set(10).data().subList(0, 12).forEach(shred -> harness.offer(shred, 666, false));
        harness.admission.onIdle(harness.nowNs);
        flood(i -> 666);

        assertThat(harness.passed).hasSize(12);
        // One allowance as a stranger, the set's check, and one allowance as a proven sender.
        assertThat(harness.signatureChecks()).isEqualTo(2 * ForgeryGuard.SENDER_BURST + 1);
    }

    /** 200,000 forgeries a second, and one check between reads of 64. The feed is new, and sends 3,000 shreds a second. */
    @ParameterizedTest
    @CsvSource({"1, 1", "1000, 1", "60000, 1", "60000, 8", "60000, 256"})
    void aSenderOfGenuineShredsLosesNoneToAFlood(int ports, int forgeriesInARow) {
        Harness flooded = new Harness(new CacheSettings(10_000, 4096, 1024, ShredView.INDEX_LIMIT, 4096));
        List<byte[]> genuine = Harness.sets(10, 4, 0).stream()
                .flatMap(set -> set.data().stream())
                .toList();
        Iterator<byte[]> feed = genuine.iterator();
        byte[] forged = Harness.set(9).data().get(0);

        for (int i = 0; i < 20_000; i++) {
            flooded.nowNs += 5000;
            ByteBuffer.wrap(forged).putInt(0, i);
            flooded.offer(forged, 1000 + i / forgeriesInARow % ports, false);
            if (i > 5000 && i % 66 == 0 && feed.hasNext()) {
                flooded.offer(feed.next(), 2, false);
            }
            if (i % 64 == 0) {
                flooded.admission.betweenReads(flooded.nowNs);
            }
        }

        assertThat(flooded.passed).containsExactlyInAnyOrderElementsOf(genuine);
        assertThat(flooded.signatureChecks()).isLessThan(20_000 / 32);
        flooded.idle();
        assertThat(flooded.drops).hasSize(20_000);
    }

    @Test
    void aClusterThatStartsAgainIsHeardFromItsFirstSlots() {
        LongStream.of(5000, 5004, 5008)
                .forEach(slot -> harness.offer(Harness.set(slot).data().get(0)));

        harness.admission.forgetCluster();

        assertThat(harness.cached(5000, 0)).isNull();
        harness.offer(Harness.set(9).data().get(0));
        harness.offer(Harness.sets(5000, 1, 1).get(0).data().get(0));
        assertThat(harness.passed).hasSize(5);
        assertThat(harness.metrics.value("sof_shred_equivocations_total")).isZero();
    }

    private void flood(IntUnaryOperator portOf) {
        byte[] forged = Harness.set(9).data().get(0);
        for (int i = 0; i < 2000; i++) {
            ByteBuffer.wrap(forged).putInt(0, i);
            harness.offer(forged, portOf.applyAsInt(i), false);
        }
    }
}
