package dev.shredmesh.repair.client;

import java.util.concurrent.TimeUnit;

/**
 * The pace of the repair client.
 *
 * @param settleMs how long the stream must have left a gap alone before it is asked for
 * @param timeoutMs how long an answer is awaited before another peer is asked
 * @param requestsPerTick the most while the stream flows; after a stall it is {@link #MAX_REQUESTS_PER_TICK}
 * @param slotLag how many of the newest slots are left to the stream
 * @param stalledSlotLag the same after a stall
 */
public record ClientSettings(
        int settleMs,
        int timeoutMs,
        int tickMs,
        int requestsPerTick,
        int slotLag,
        int stalledSlotLag,
        int peerSampleSize) {
    public static final int MAX_REQUESTS_PER_TICK = 24;
    public static final ClientSettings DEFAULT = new ClientSettings(250, 150, 5, 4, 1, 2, 10);

    public ClientSettings withPace(int tickMs, int slotLag) {
        return new ClientSettings(
                settleMs, timeoutMs, tickMs, requestsPerTick, slotLag, stalledSlotLag, peerSampleSize);
    }

    long settleNs() {
        return TimeUnit.MILLISECONDS.toNanos(settleMs);
    }

    long timeoutNs() {
        return TimeUnit.MILLISECONDS.toNanos(timeoutMs);
    }

    long tickNs() {
        return TimeUnit.MILLISECONDS.toNanos(tickMs);
    }
}
