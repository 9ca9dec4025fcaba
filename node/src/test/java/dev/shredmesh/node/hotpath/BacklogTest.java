package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.metric.Metrics;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BacklogTest {
    private static final long MS = 1_000_000;

    private final Latency latency = new Latency(new Metrics());
    private final long startNs = System.nanoTime();

    @Test
    void shortPausesAreNoBacklog() {
        for (long ms = 0; ms < 1000; ms++) {
            latency.record(startNs + ms * MS, startNs + (ms % 40 < 20 ? ms / 40 * 40 + 20 : ms) * MS);
            assertThat(latency.isBackedUp(startNs + ms * MS)).isFalse();
        }
    }

    @Test
    void aStandingQueueIsABacklogUntilHalfASecondAfterItEnds() {
        LongStream.rangeClosed(0, 60).forEach(ms -> latency.record(startNs + ms * MS, startNs + (ms + 6) * MS));

        assertThat(latency.isBackedUp(startNs + 560 * MS)).isTrue();
        assertThat(latency.isBackedUp(startNs + 570 * MS)).isFalse();
    }
}
