package dev.shredmesh.node.feature.journal;

import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import java.time.Duration;

/** How much the journal keeps, and how much of the disk it leaves to others. */
record JournalLimits(Duration maxAge, long maxBytes, long minFreeBytes) {
    static final long MIN_BYTES = 16 << 20;

    /** Retention deletes whole segments, so each is at most this part of a limit. */
    private static final int PARTS = 8;

    private static final long MAX_SEGMENT_BYTES = 256 << 20;

    static JournalLimits read(Settings settings) {
        return new JournalLimits(
                settings.value(
                        "SOF_JOURNAL_MAX_AGE",
                        "24h",
                        JournalLimits::age,
                        "Journal segments older than this are deleted."),
                settings.bytes(
                        "SOF_JOURNAL_MAX_BYTES",
                        32L << 30,
                        MIN_BYTES,
                        Long.MAX_VALUE,
                        "Beyond this size the journal's oldest segments are deleted."),
                settings.bytes(
                        "SOF_JOURNAL_MIN_FREE_BYTES",
                        1L << 30,
                        0,
                        1L << 60,
                        "The journal pauses while its disk has less than this free."));
    }

    long segmentBytes() {
        return Math.min(MAX_SEGMENT_BYTES, maxBytes / PARTS);
    }

    long segmentAgeNs() {
        return maxAge.dividedBy(PARTS).toNanos();
    }

    private static Duration age(String text) {
        Duration age = Values.duration(text);
        if (age.toSeconds() < 1) {
            throw new IllegalArgumentException("expected a time of at least 1s");
        }
        return age;
    }
}
