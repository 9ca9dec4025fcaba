package dev.shredmesh.wire.leader;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;

class EpochScheduleTest {
    private static final EpochSchedule MAINNET = new EpochSchedule(432_000, 0, 0);
    private static final EpochSchedule TESTNET = new EpochSchedule(432_000, 14, 524_256);

    @Test
    void epochsBeginWhereTheClustersHaveThem() {
        assertThat(MAINNET.firstSlotOf(1095)).isEqualTo(473_040_000);
        for (long epoch = 0; epoch < 20; epoch++) {
            assertThat(TESTNET.slotsIn(epoch)).isEqualTo(Math.min(432_000, 32L << epoch));
            assertThat(TESTNET.epochOf(TESTNET.firstSlotOf(epoch))).isEqualTo(epoch);
            assertThat(TESTNET.epochOf(TESTNET.firstSlotOf(epoch + 1) - 1)).isEqualTo(epoch);
        }
    }

    @Test
    void oneEpochTellsAllBeforeItAndANormalOneTellsAll() {
        for (EpochSchedule real : List.of(MAINNET, TESTNET, new EpochSchedule(8192, 8, 8160))) {
            for (long epoch = 0; epoch < 20; epoch++) {
                EpochSchedule guess = EpochSchedule.through(epoch, real.firstSlotOf(epoch), real.slotsIn(epoch));
                for (long each = 0; each <= epoch + 1; each++) {
                    assertThat(guess.firstSlotOf(each)).isEqualTo(real.firstSlotOf(each));
                }
                assertThat(guess.equals(real)).isEqualTo(epoch >= real.firstNormalEpoch());
            }
        }
        assertThatIllegalArgumentException().isThrownBy(() -> EpochSchedule.through(20, 1, 432_000));
    }
}
