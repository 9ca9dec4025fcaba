package dev.shredmesh.gossip.cluster;

import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.EpochClock;
import org.agrona.concurrent.NanoClock;

/** The two clocks, read once for each datagram or tick. The wall clock serves only for timestamps on the wire. */
final class Moment {
    /** Validators refuse a pushed value or a pull request whose wallclock is further than this from their own. */
    static final long WINDOW_MS = 15_000;

    private final NanoClock nanoClock;
    private final EpochClock epochClock;
    private long ns;
    private long wallMs;

    Moment(NanoClock nanoClock, EpochClock epochClock) {
        this.nanoClock = nanoClock;
        this.epochClock = epochClock;
        update();
    }

    void update() {
        ns = nanoClock.nanoTime();
        wallMs = epochClock.time();
    }

    long ns() {
        return ns;
    }

    long wallMs() {
        return wallMs;
    }

    long nsAfter(long delayMs) {
        return ns + TimeUnit.MILLISECONDS.toNanos(delayMs);
    }

    boolean hasReached(long deadlineNs) {
        return ns - deadlineNs >= 0;
    }

    /** Negative for a wallclock in the future. */
    long ageMs(long wallclockMs) {
        return wallMs - wallclockMs;
    }

    boolean isFresh(long wallclockMs) {
        return Math.abs(ageMs(wallclockMs)) <= WINDOW_MS;
    }
}
