package dev.shredmesh.transfer.file.download;

import java.util.ArrayDeque;
import java.util.Queue;

/**
 * How many bytes one stream may have asked for or not yet written: what it delivers in four of its quickest answers. On a
 * long path that is several round trips, enough to ride out a loss, and it grows as fast as the transport does. Near by it
 * is about four blocks, so a slow peer holds few.
 */
final class BlockWindow {
    /** For all the streams to one peer: four of the largest blocks. */
    static final int MAX_BYTES = 16 << 20;

    private static final int GAIN = 4;

    private record Request(long askedNs, long deliveredBefore) {}

    private final Queue<Request> requests = new ArrayDeque<>();
    private long deliveredBytes;
    private long quickestNs = Long.MAX_VALUE;
    private long bytes;

    long bytes() {
        return bytes;
    }

    void onAsked(long nowNs) {
        requests.add(new Request(nowNs, deliveredBytes));
    }

    /** Answers come in the order of the requests. An error has no bytes. */
    void onAnswered(int blockBytes, long nowNs) {
        Request request = requests.remove();
        long tookNs = Math.max(1, nowNs - request.askedNs);
        deliveredBytes += blockBytes;
        quickestNs = Math.min(quickestNs, tookNs);
        bytes = (long) ((double) GAIN * (deliveredBytes - request.deliveredBefore) * quickestNs / tookNs);
    }
}
