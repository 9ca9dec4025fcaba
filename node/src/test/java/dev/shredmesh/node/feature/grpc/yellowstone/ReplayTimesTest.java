package dev.shredmesh.node.feature.grpc.yellowstone;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ReplayTimesTest {
    private static final long SECOND = 1_000_000_000;

    @Test
    void aReplayIsJudgedByItsLastWholeHalfMinute() {
        Pace pace = new Pace();

        assertThat(pace.isGaining(500 * SECOND, 0)).isTrue();
        assertThat(pace.isGaining(501 * SECOND, 29 * SECOND)).isTrue();
        assertThat(pace.isGaining(530 * SECOND, 30 * SECOND)).isFalse();
        assertThat(pace.isGaining(540 * SECOND, 31 * SECOND)).isFalse();
        assertThat(pace.isGaining(561 * SECOND, 60 * SECOND)).isTrue();
    }

    @Test
    void theLedgerOutlastsThePatience() {
        assertThat(new JournalReplay(Path.of("journal"), (plugin, nowNs) -> null, Duration.ofMinutes(10)).overlap())
                .hasMinutes(11);
    }
}
