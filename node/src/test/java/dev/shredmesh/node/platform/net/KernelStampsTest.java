package dev.shredmesh.node.platform.net;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KernelStampsTest {
    private static final long SECOND_NS = 1_000_000_000L;

    private long nowNs = -5 * SECOND_NS;
    private long offsetNs = 1_800_000_000L * SECOND_NS;
    private long interruptionNs;
    private int readings;
    private final KernelStamps stamps = new KernelStamps(() -> nowNs, this::readWallClock);

    @Test
    void theWallClockIsReadOnceASecond() {
        for (int i = 0; i < 2500; i++) {
            assertThat(waitOf(SECOND_NS / 1000, 700)).isEqualTo(700);
        }
        assertThat(readings).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(longs = {-3600, 3600})
    void aStepCostsOneSecondOfStampsAndMovesNoTime(long stepSeconds) {
        offsetNs += stepSeconds * SECOND_NS;

        assertThat(waitOf(1000, 700)).isZero();
        assertThat(waitOf(SECOND_NS, 700)).isEqualTo(700);
    }

    @Test
    void aLongWaitInTheSocketIsReportedWhole() {
        nowNs += 30 * SECOND_NS;
        stamps.onRead(false);

        assertThat(waitOf(SECOND_NS, 25 * SECOND_NS)).isEqualTo(25 * SECOND_NS);
    }

    @Test
    void anInterruptedReadingIsTakenAgain() {
        interruptionNs = 3_000_000;
        waitOf(SECOND_NS, 700);

        assertThat(waitOf(1000, 700)).isEqualTo(700);
    }

    /** Reads, after a time, a datagram that has waited; returns the wait that its stamp is taken for. */
    private long waitOf(long afterNs, long waitedNs) {
        nowNs += afterNs;
        long readNs = nowNs;
        stamps.onRead(true);
        return readNs - stamps.toMonotonicNs(readNs - waitedNs + offsetNs);
    }

    private long readWallClock() {
        long wallNs = nowNs + offsetNs;
        readings++;
        nowNs += interruptionNs;
        interruptionNs = 0;
        return wallNs;
    }
}
