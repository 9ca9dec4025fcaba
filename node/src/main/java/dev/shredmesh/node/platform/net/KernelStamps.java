package dev.shredmesh.node.platform.net;

import java.time.Instant;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.EpochNanoClock;
import org.agrona.concurrent.NanoClock;

/**
 * Moves the kernel's stamps from the wall clock to the monotonic one. The two differ by a constant until the wall clock is
 * stepped, and reading it makes an {@link Instant}, so it is read only once a second.
 */
final class KernelStamps {
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(1);

    /** A stamp from this long before the socket was last found empty is the work of a step of the wall clock. */
    private static final long SLACK_NS = TimeUnit.SECONDS.toNanos(1);

    /** A slower reading was interrupted. */
    private static final long MAX_READING_NS = TimeUnit.MICROSECONDS.toNanos(5);

    private static final int READINGS = 4;

    private final NanoClock clock;
    private final EpochNanoClock wallClock;
    private long offsetNs;
    private long refreshedNs;
    private long readNs;
    private long emptyNs;
    private long earliestNs;

    KernelStamps(NanoClock clock, EpochNanoClock wallClock) {
        this.clock = clock;
        this.wallClock = wallClock;
        refresh();
        emptyNs = refreshedNs;
    }

    /** Datagrams have just been read, and perhaps all that waited. */
    void onRead(boolean isEmptied) {
        readNs = clock.nanoTime();
        earliestNs = emptyNs - SLACK_NS;
        emptyNs = isEmptied ? readNs : emptyNs;
        if (readNs - refreshedNs >= REFRESH_NS) {
            refresh();
        }
    }

    /** The time of the last read stands in for a stamp that cannot be right. */
    long toMonotonicNs(long stampNs) {
        long arrivalNs = stampNs - offsetNs;
        return readNs - arrivalNs >= 0 && arrivalNs - earliestNs >= 0 ? arrivalNs : readNs;
    }

    private void refresh() {
        for (int reading = 0; reading < READINGS; reading++) {
            long beforeNs = clock.nanoTime();
            long wallNs = wallClock.nanoTime();
            refreshedNs = clock.nanoTime();
            // Erring this way, no arrival seems earlier than it was.
            offsetNs = wallNs - refreshedNs;
            if (refreshedNs - beforeNs <= MAX_READING_NS) {
                return;
            }
        }
    }
}
