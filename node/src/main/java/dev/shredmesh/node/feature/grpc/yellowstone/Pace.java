package dev.shredmesh.node.feature.grpc.yellowstone;

import java.time.Duration;

/** Whether a replay gains on the live stream. One that does not would keep its thread for ever. */
final class Pace {
    static final Duration PERIOD = Duration.ofSeconds(30);

    private boolean hasBegun;
    private boolean isGaining = true;
    private long markNs;
    private long markedRecordNs;

    /** False if, in the last whole period, the records' time moved on no more than the clock. */
    boolean isGaining(long recordNs, long nowNs) {
        if (!hasBegun || nowNs - markNs >= PERIOD.toNanos()) {
            isGaining = !hasBegun || recordNs - markedRecordNs > nowNs - markNs;
            hasBegun = true;
            markNs = nowNs;
            markedRecordNs = recordNs;
        }
        return isGaining;
    }
}
