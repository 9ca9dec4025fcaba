package dev.shredmesh.transfer.file.engine;

import java.util.concurrent.TimeUnit;

/** Books time for bytes at a fixed rate, first come first served, so that all who share it get their turn. */
public final class RateLimit {
    public static final long UNLIMITED = 0;

    /** Slower than this, the largest chunk would outlast the peer's patience. */
    public static final long MIN_BYTES_PER_SEC = 64_000;

    /** Idle time that may be made up for. */
    private static final long BURST_NS = TimeUnit.MILLISECONDS.toNanos(50);

    private volatile long bytesPerSec;
    private long bookedUntilNs;
    private boolean isUsed;

    public RateLimit(long bytesPerSec) {
        this.bytesPerSec = bytesPerSec;
    }

    /** Any thread may ask. */
    public long bytesPerSec() {
        return bytesPerSec;
    }

    /** What was booked at the old rate is forgotten. */
    public void change(long next) {
        isUsed &= next == bytesPerSec;
        bytesPerSec = next;
    }

    /** How long the caller must wait before it moves the bytes. */
    long book(int bytes, long nowNs) {
        if (bytesPerSec == UNLIMITED) {
            return 0;
        }
        if (!isUsed || nowNs - bookedUntilNs > BURST_NS) {
            bookedUntilNs = nowNs - BURST_NS;
            isUsed = true;
        }
        bookedUntilNs += TimeUnit.SECONDS.toNanos(bytes) / bytesPerSec;
        return Math.max(0, bookedUntilNs - nowNs);
    }
}
