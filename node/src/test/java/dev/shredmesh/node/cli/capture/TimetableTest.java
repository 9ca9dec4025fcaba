package dev.shredmesh.node.cli.capture;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.capture.CaptureReader;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TimetableTest {
    private static final long SECOND = 1_000_000_000;

    @Test
    void recordedGapsAreKept() {
        assertThat(due(OptionalLong.empty(), 500, 700, 650, 900)).containsExactly(0, 200, 200, 400);
    }

    @Test
    void aCaptureJoinedOnKeepsItsOwnPace() {
        assertThat(due(OptionalLong.empty(), 9 * SECOND, 9 * SECOND + 5, 100, 130))
                .containsExactly(0, 5, 5, 35);
    }

    @Test
    void aRateOverridesTheRecordedTimes() {
        assertThat(due(OptionalLong.of(4), 1, 2, 3)).containsExactly(0, SECOND / 4, SECOND / 2);
        assertThat(due(OptionalLong.of(0), 1, SECOND)).containsExactly(0, 0);
    }

    @Test
    void aCaptureWithNoTimesGoesAtTheDefaultRate() {
        assertThat(due(OptionalLong.empty(), CaptureReader.NO_TIME, CaptureReader.NO_TIME))
                .containsExactly(0, SECOND / Timetable.DEFAULT_RATE);
    }

    private static long[] due(OptionalLong rate, long... timesNs) {
        return LongStream.of(timesNs).map(new Timetable(rate)::dueNs).toArray();
    }
}
