package dev.shredmesh.node.platform.thread;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RightOfWayTest {
    private static final long PERCENT_NS = 10_000_000;

    private final RightOfWay rightOfWay = new RightOfWay();

    @Test
    void theOthersYieldThoughTheyFillTheCore() {
        assertThat(afterSecondOf(45, 55, 0)).isTrue();
        assertThat(afterSecondOf(90, 10, 0)).isTrue();
    }

    @Test
    void aRelayThatFillsTheCoreSharesItForThreeSeconds() {
        afterSecondOf(45, 5, 0);

        assertThat(afterSecondOf(99, 1, 0)).isFalse();
        assertThat(afterSecondOf(50, 50, 0)).isFalse();
        assertThat(afterSecondOf(50, 50, 0)).isFalse();
        assertThat(afterSecondOf(50, 50, 0)).isTrue();
    }

    @Test
    void anotherProcessThatFillsTheCoreEndsTheYieldingUntilItLeaves() {
        afterSecondOf(10, 5, 0);

        assertThat(afterSecondOf(10, 1, 89)).isFalse();
        for (int second = 0; second < 10; second++) {
            assertThat(afterSecondOf(10, 20, 70)).isFalse();
        }
        assertThat(afterSecondOf(10, 5, 0)).isTrue();
    }

    @Test
    void aSuspensionChangesNothing() {
        afterSecondOf(10, 5, 0);

        assertThat(rightOfWay.isGivenAfter(new CoreLoad(1000 * PERCENT_NS, 0, 0, 0)))
                .isTrue();
    }

    private boolean afterSecondOf(int hot, int others, int foreign) {
        return rightOfWay.isGivenAfter(new CoreLoad(
                100 * PERCENT_NS,
                (100 - hot - others - foreign) * PERCENT_NS,
                (hot + others) * PERCENT_NS,
                hot * PERCENT_NS));
    }
}
