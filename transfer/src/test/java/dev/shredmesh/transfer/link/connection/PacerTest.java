package dev.shredmesh.transfer.link.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

class PacerTest {
    private static final long MS = 1_000_000;
    private static final int BURST_BYTES = 10_000;
    private static final int WINDOW_BYTES = 2_000_000;

    private long nowNs = Long.MAX_VALUE - 5 * MS;
    private final Pacer pacer = new Pacer(nowNs);

    @Test
    void aWindowIsSpreadOverTheQuickestRoundTripAndFasterUntilTheFirstLoss() {
        pacer.onPath(WINDOW_BYTES, 80 * MS, false);
        assertThat(msToSend(WINDOW_BYTES)).isCloseTo(32, within(1L));

        pacer.onPath(WINDOW_BYTES, 200 * MS, true);
        assertThat(msToSend(WINDOW_BYTES)).isCloseTo(64, within(1L));
    }

    @Test
    void aRestEarnsOnlyAFewMilliseconds() {
        pacer.onPath(WINDOW_BYTES, 80 * MS, true);
        nowNs += 10_000 * MS;

        assertThat(msToSend(WINDOW_BYTES)).isCloseTo(60, within(1L));
    }

    @Test
    void nothingWaitsOnAPathThatIsUnknownOrShort() {
        assertThat(msToSend(WINDOW_BYTES)).isZero();

        pacer.onPath(BURST_BYTES, 9 * MS, true);
        assertThat(msToSend(WINDOW_BYTES)).isZero();
    }

    private long msToSend(int bytes) {
        long startNs = nowNs;
        for (int sent = 0; sent < bytes; sent += BURST_BYTES) {
            nowNs += Math.max(0, pacer.waitNs(nowNs));
            pacer.onSent(BURST_BYTES, nowNs);
        }
        return (nowNs - startNs) / MS;
    }
}
