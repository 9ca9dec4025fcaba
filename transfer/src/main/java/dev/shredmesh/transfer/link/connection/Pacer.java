package dev.shredmesh.transfer.link.connection;

import java.util.concurrent.TimeUnit;

/**
 * Spreads a congestion window over its round trip. Netty sends what QUIC allows at once, and on a long path such a burst overflows
 * a router's queue while the path is still half empty; BBR then takes that for the limit, and needs seconds to get past it.
 */
final class Pacer {
    /** Windows in a round trip. Until the first loss there must be room for the window to double. */
    private static final double FIRST_GAIN = 2.5;

    private static final double GAIN = 1.25;

    /** On a shorter path the bursts are small, and a timer is too coarse. */
    private static final long LONG_PATH_NS = TimeUnit.MILLISECONDS.toNanos(10);

    /** How much time that went unused may be made up for, as after a late timer. */
    private static final long SLACK_NS = TimeUnit.MILLISECONDS.toNanos(4);

    private long quickestNs = Long.MAX_VALUE;
    private double nsPerByte;
    private long dueNs;

    Pacer(long nowNs) {
        dueNs = nowNs;
    }

    /** Goes by the quickest round trip, since the others include the wait that it causes itself. */
    void onPath(long windowBytes, long roundTripNs, boolean hasLost) {
        quickestNs = Math.min(quickestNs, roundTripNs);
        double gain = hasLost ? GAIN : FIRST_GAIN;
        nsPerByte = quickestNs < LONG_PATH_NS ? 0 : quickestNs / (gain * Math.max(1, windowBytes));
    }

    /** Zero or less if the next burst may go. */
    long waitNs(long nowNs) {
        return dueNs - nowNs;
    }

    void onSent(int bytes, long nowNs) {
        dueNs = nowNs + Math.max(waitNs(nowNs), -SLACK_NS) + (long) (bytes * nsPerByte);
    }
}
