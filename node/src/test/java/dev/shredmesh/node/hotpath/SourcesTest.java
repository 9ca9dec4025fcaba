package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SourcesTest {
    private final Metrics metrics = new Metrics();
    private final Sources sources = new Sources(8, metrics);

    @Test
    void theLeadIsOverTheNextOtherSource() {
        first(1, 0, 0);
        sources.onDuplicate(arrival(1, 0), 0, 10_000);
        sources.onDuplicate(arrival(2, 0), 0, 300_000);
        sources.onDuplicate(arrival(3, 0), 0, 900_000);
        first(1, 1, 0);
        sources.onDuplicate(arrival(3, 0), 1, 100_000);
        sources.onDrop(arrival(3, 0));

        assertThat(sources.report(2_000_000))
                .containsExactly(
                        new Source.Report("127.0.0.1:1", 3, 2, 1, 0, 200, 2),
                        new Source.Report("127.0.0.1:2", 1, 0, 1, 0, 0, 2),
                        new Source.Report("127.0.0.1:3", 3, 0, 2, 1, 0, 2));
    }

    @Test
    void junkFromManyPortsIsBoundedAndKeepsNoRealFeedFromAName() {
        IntStream.range(100, 5000).forEach(port -> sources.onDrop(arrival(port, 0)));
        assertThat(metrics.value("sof_source_packets_total")).isEqualTo(4900);
        first(1, 0, 0);

        assertThat(sources.report(0))
                .hasSize(Sources.NAMED + 1)
                .first()
                .extracting(Source.Report::source)
                .isEqualTo("127.0.0.1:1");
    }

    @Test
    void aSilentSourceGivesUpItsName() {
        IntStream.range(0, Sources.NAMED + 1).forEach(port -> first(100 + port, 0, 0));
        assertThat(metrics.value("sof_source_first_total", "source", "other")).isOne();

        first(1, 0, TimeUnit.SECONDS.toNanos(61));
        assertThat(metrics.value("sof_source_first_total", "source", "127.0.0.1:1"))
                .isOne();
    }

    private void first(int port, int cell, long nowNs) {
        AdmittedShred admitted = new AdmittedShred();
        admitted.arrival().set(arrival(port, nowNs));
        sources.onFirst(admitted, cell);
    }

    private static Arrival arrival(int port, long nowNs) {
        Arrival arrival = new Arrival().set(Origin.FEED, nowNs);
        arrival.source().setIpv4(0x7F000001, port);
        return arrival;
    }
}
