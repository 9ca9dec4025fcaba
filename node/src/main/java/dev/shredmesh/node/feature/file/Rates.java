package dev.shredmesh.node.feature.file;

import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.transfer.file.engine.RateLimit;

/** Reads a transfer rate, for the setting and the commands alike. */
public final class Rates {
    private Rates() {}

    /** Bytes a second, such as {@code 100MB} or {@code 100MB/s}; 0 for no limit. */
    public static long parse(String text) {
        long rate = Values.bytes(text.replaceFirst("(?i)/s$", ""), 0, Long.MAX_VALUE);
        if (rate != RateLimit.UNLIMITED && rate < RateLimit.MIN_BYTES_PER_SEC) {
            throw new IllegalArgumentException("expected at least 64KB a second, or 0 for no limit");
        }
        return rate;
    }
}
