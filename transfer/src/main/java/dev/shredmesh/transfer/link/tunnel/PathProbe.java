package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.pool.Carrier;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Probes a tunnel's path once a second. The probes hold NATs open, and through a circuit they grade the carrier. */
final class PathProbe {
    static final long INTERVAL_NS = TimeUnit.SECONDS.toNanos(1);

    private static final int LOSSES_OF_EIGHT = 6;

    private int sequence;
    private long sentNs;
    private long heardNs;
    private boolean isAwaited;
    private int lossHistory;

    PathProbe(long nowNs) {
        this.heardNs = nowNs;
    }

    /** Grades the last probe, and returns the number of the next. */
    int next(@Nullable Carrier carrier, long nowNs) {
        lossHistory = (lossHistory << 1 | (isAwaited ? 1 : 0)) & 0xFF;
        // Total silence is as likely the peer's death, which is no fault of the carrier.
        if (isAwaited && carrier != null && heardNs - sentNs > 0) {
            carrier.onProbeLost();
        }
        isAwaited = true;
        sentNs = nowNs;
        return ++sequence;
    }

    /** Whether it was the answer that is awaited. */
    boolean onAnswer(int number, @Nullable Carrier carrier, long nowNs) {
        if (!isAwaited || number != sequence) {
            return false;
        }
        isAwaited = false;
        if (carrier != null) {
            carrier.onProbe(nowNs - sentNs);
        }
        return true;
    }

    void onHeard(long nowNs) {
        heardNs = nowNs;
    }

    /** For a new path, or a new chance for the old one. */
    void forgetLosses() {
        lossHistory = 0;
        isAwaited = false;
    }

    long silenceNs(long nowNs) {
        return nowNs - heardNs;
    }

    boolean isStarved() {
        return Integer.bitCount(lossHistory) >= LOSSES_OF_EIGHT;
    }
}
