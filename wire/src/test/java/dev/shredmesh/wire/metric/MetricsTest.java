package dev.shredmesh.wire.metric;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MetricsTest {
    private final Metrics metrics = new Metrics();

    @Test
    void eachThreadsCounterAddsToOneSample() {
        metrics.counter("sof_drops_total", "Drops.", "reason", "a").add(2);
        metrics.counter("sof_drops_total", "Drops.", "reason", "a").add(3);
        metrics.counter("sof_drops_total", "Drops.", "reason", "b").increment();

        assertThat(metrics.read().get(0).samples())
                .isEqualTo(Map.of(List.of("reason", "a"), 5.0, List.of("reason", "b"), 1.0));
        assertThat(metrics.value("sof_drops_total")).isEqualTo(6);
        assertThat(metrics.value("sof_drops_total", "reason", "b")).isEqualTo(1);
    }

    @Test
    void namesFollowTheConvention() {
        assertThatThrownBy(() -> metrics.counter("drops_total", "")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> metrics.counter("sof_drops", "")).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> metrics.gauge("sof_size_total", "", () -> 0))
                .isInstanceOf(IllegalArgumentException.class);
    }
}
