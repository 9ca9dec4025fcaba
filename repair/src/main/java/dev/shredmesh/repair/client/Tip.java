package dev.shredmesh.repair.client;

import java.util.concurrent.TimeUnit;

/**
 * The newest slot of the live stream, and whether the stream has stalled.
 *
 * <p>A leader can sign its own slots of hours ahead. So the tip takes only small steps while it moves, and follows a
 * jump, in either direction, only once it has stood still for as long as a stall.
 */
final class Tip {
    static final long NONE = -1;
    /** Longer than the four slots of one absent leader. */
    static final long STALL_NS = TimeUnit.SECONDS.toNanos(2);

    private static final int MAX_STEP = 32;

    private long slot = NONE;
    private long movedNs;
    private long latestSlot = NONE;

    long slot() {
        return slot;
    }

    void onStreamShred(long seen, long nowNs) {
        latestSlot = seen;
        if (slot == NONE || (seen > slot && seen - slot <= MAX_STEP)) {
            moveTo(seen, nowNs);
        }
    }

    boolean isStalled(long nowNs) {
        return slot != NONE && nowNs - movedNs >= STALL_NS;
    }

    void followJump(long nowNs) {
        if (isStalled(nowNs) && Math.abs(latestSlot - slot) > MAX_STEP) {
            moveTo(latestSlot, nowNs);
        }
    }

    private void moveTo(long to, long nowNs) {
        slot = to;
        movedNs = nowNs;
    }
}
