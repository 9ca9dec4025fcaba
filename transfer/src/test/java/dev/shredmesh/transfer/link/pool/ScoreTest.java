package dev.shredmesh.transfer.link.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.shredmesh.transfer.link.grant.Grant;
import dev.shredmesh.transfer.link.grant.GrantCache;
import dev.shredmesh.transfer.link.grant.Receipt;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Health, and the bonus of a grant. */
class ScoreTest {
    private static final long MIB = 1 << 20;
    private static final long HOUR_MS = 3_600_000;

    private final GrantCache grant = new GrantCache();
    private final Health health = new Health();

    @ParameterizedTest
    @CsvSource({"0, 0.5", "500, 0.622", "2048, 1.0", "9000, 1.0"})
    void anUnprobedCarrierScoresAHalfAndItsBudget(long mebibytes, double score) {
        grant.put(new Receipt(1, mebibytes * MIB, 0, HOUR_MS, HOUR_MS), 0);

        assertThat(health.value(0) + grant.bonus(0)).isCloseTo(score, within(0.0005));
    }

    @Test
    void anUnlimitedGrantAddsAHalfUntilItExpires() {
        grant.put(new Receipt(1, Grant.UNLIMITED, 5, 1000, HOUR_MS), 0);

        assertThat(grant.bonus(0)).isEqualTo(0.5);
        assertThat(grant.bonus(1_000_000_000)).isZero();
    }

    @Test
    void aHealthyCarrierWithNoGrantOutranksAFailingOneWithTwoGigabytes() {
        Health failing = new Health();
        grant.put(new Receipt(1, 2048 * MIB, 0, HOUR_MS, HOUR_MS), 0);
        for (int i = 0; i < 40; i++) {
            health.onSuccess(333_333_333, 0);
            failing.onSuccess(1_333_333_333, 0);
        }
        for (int i = 0; i < 40; i++) {
            failing.onFailure(0);
        }

        assertThat(health.value(0) + new GrantCache().bonus(0)).isCloseTo(0.95, within(0.001));
        assertThat(failing.value(0) + grant.bonus(0)).isCloseTo(0.7, within(0.001));
    }

    @Test
    void healthIsAgedWhenItIsRead() {
        health.onSuccess(100_000_000, 0);

        assertThat(health.value(0)).isCloseTo(0.6 * 0.65 + 0.3 * (1 - 380 / 2000.0) + 0.1, within(1e-9));
        assertThat(health.value(0) - health.value(TimeUnit.MINUTES.toNanos(30)))
                .isCloseTo(0.1 * (1 - 1 / Math.E), within(1e-9));
    }

    @Test
    void thePlaceholderKeepsItsCountWhenTheReceiptComes() {
        grant.onCarried(1200);
        assertThat(grant.usedBytes()).isEqualTo(1200);

        grant.put(new Receipt(1, 0, 0, 0, HOUR_MS), 0);
        assertThat(grant.usedBytes()).isEqualTo(1200);
        grant.put(new Receipt(2, 10_000, 1200, HOUR_MS, HOUR_MS), 0);
        grant.onCarried(300);

        assertThat(grant.usedBytes()).isEqualTo(1500);
        assertThat(grant.remainingBytes()).isEqualTo(8500);
    }
}
