package dev.shredmesh.node;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.Test;
import org.slf4j.event.EventRecordingLogger;
import org.slf4j.event.SubstituteLoggingEvent;
import org.slf4j.helpers.SubstituteLogger;

class HealthLogTest {
    private final Queue<SubstituteLoggingEvent> events = new ArrayDeque<>();
    private final HealthLog health =
            new HealthLog(new EventRecordingLogger(new SubstituteLogger("", events, false), events));

    @Test
    void aChangeOfCauseIsLoggedAndAChangeOfFiguresIsNot() {
        health.onSummary(true, "Shreds are passing, now of slot 9.");
        health.onSummary(true, "Shreds are passing, now of slot 10.");
        health.onSummary(false, "No shred has passed for 5 s: 99 datagrams were of slot 12: no schedule.");
        health.onSummary(false, "No shred has passed for 6 s: 1,200 datagrams were of slot 13: no schedule.");
        health.onSummary(false, "No shred has passed for 7 s: nothing arrives.");
        health.onSummary(true, "Shreds are passing, now of slot 30.");

        assertThat(events).extracting(event -> event.getLevel().name()).containsExactly("INFO", "WARN", "WARN", "INFO");
    }

    @Test
    void aWarningIsLoggedWhenItComesAndWhenItGoes() {
        health.onWarnings(List.of("10.0.0.1:9 missed 3."));
        health.onWarnings(List.of("10.0.0.1:9 missed 40.", "10.0.0.2:9 missed 1."));
        health.onWarnings(List.of("10.0.0.2:9 missed 2."));

        assertThat(events)
                .extracting(SubstituteLoggingEvent::getMessage)
                .containsExactly("10.0.0.1:9 missed 3.", "10.0.0.2:9 missed 1.", "No longer so: {}");
    }
}
