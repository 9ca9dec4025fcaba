package dev.shredmesh.node.cli.capture;

import dev.shredmesh.wire.capture.CaptureReader;
import java.util.OptionalLong;

/** When each datagram of a replay is due, counted from the first. */
final class Timetable {
    /** Mainnet's rate, for a capture that records no times. */
    static final long DEFAULT_RATE = 6600;

    private static final long NANOS_PER_SEC = 1_000_000_000;

    /** A smaller step back is two queues of one card; a larger one is a second capture joined on, or a clock that was set. */
    private static final long MAX_DISORDER_NS = NANOS_PER_SEC;

    private final OptionalLong rate;
    private long latestNs = CaptureReader.NO_TIME;
    private long recordedNs;
    private long untimed = -1;

    /** A rate, in datagrams a second, overrides the recorded times. At 0 everything is due at once. */
    Timetable(OptionalLong rate) {
        this.rate = rate;
    }

    /** Takes each datagram's recorded time in turn. The answers never decrease. */
    long dueNs(long timeNs) {
        if (rate.isPresent() || timeNs == CaptureReader.NO_TIME) {
            untimed++;
        } else if (latestNs == CaptureReader.NO_TIME || latestNs - timeNs > MAX_DISORDER_NS) {
            latestNs = timeNs;
        } else if (timeNs > latestNs) {
            recordedNs += timeNs - latestNs;
            latestNs = timeNs;
        }
        long perSec = rate.orElse(DEFAULT_RATE);
        return perSec == 0 ? 0 : recordedNs + (long) ((double) Math.max(0, untimed) * NANOS_PER_SEC / (double) perSec);
    }
}
