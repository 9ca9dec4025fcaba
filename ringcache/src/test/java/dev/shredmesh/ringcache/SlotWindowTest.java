package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Shredder;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class SlotWindowTest {
    private final Harness harness = new Harness();

    @Test
    void capturesOfSlotsFarApartAllPass() {
        for (long slot : new long[] {427_286_518, 410_010_000, 417_955_322}) {
            harness.offer(Harness.set(slot).data());
        }

        assertThat(harness.passed).hasSize(96);
    }

    @Test
    void anotherClustersSlotsAreNeitherJudgedNorCounted() {
        offer(1, 900_000, 900_004, 900_008);
        offer(2, 2000, 5_000_000, 5_000_004, 5_000_008);
        offer(1, 900_009);
        assertThat(harness.drops).isEmpty();

        offer(1, 2000);
        assertThat(harness.drops).containsExactly(DropReason.SLOT_TOO_OLD);
    }

    @Test
    void replayedOldShredsCannotLockOutTheLiveSlots() {
        offer(1, 5000, 5004, 5008);
        offer(1, 400_000, 400_001, 400_004);
        assertThat(harness.drops).hasSize(3).containsOnly(DropReason.SLOT_TOO_NEW);

        offer(1, 400_004, 400_008, 5012);
        assertThat(harness.passed).hasSize(5);
        assertThat(harness.drops).endsWith(DropReason.SLOT_TOO_OLD);
    }

    @Test
    void forgedFarSlotsOpenNothingAndCostFewChecks() {
        offer(1, 5000, 5004, 5008);
        for (int i = 0; i < 100; i++) {
            harness.offer(Harness.flipped(shred(1, 400_000 + 4 * i), 0));
        }

        assertThat(harness.drops).hasSize(100).containsOnly(DropReason.SLOT_TOO_NEW);
        assertThat(harness.signatureChecks()).isEqualTo(3 + ForgeryGuard.SENDER_BURST);
    }

    @Test
    void copiesOfOneFarSlotCostOneCheck() {
        offer(1, 5000, 5004, 5008);
        harness.offer(Harness.set(400_000).data());

        assertThat(harness.drops).hasSize(32).containsOnly(DropReason.SLOT_TOO_NEW);
        assertThat(harness.signatureChecks()).isEqualTo(4);
    }

    private void offer(int version, long... slots) {
        Arrays.stream(slots).forEach(slot -> harness.offer(shred(version, slot)));
    }

    private static byte[] shred(int version, long slot) {
        return new Shredder(Harness.leader(slot), version, slot, slot - 1, new byte[32])
                .shred(new byte[8], 0, false)
                .get(0)
                .data()
                .get(0);
    }
}
