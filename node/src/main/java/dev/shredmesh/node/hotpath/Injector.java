package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.shred.Arrival;
import org.agrona.DirectBuffer;

/** Lets one other thread hand shreds to the relay, which verifies them like any other. */
public final class Injector {
    private final ShredQueue queue;
    private final Runnable wakeUp;

    Injector(ShredQueue queue, Runnable wakeUp) {
        this.queue = queue;
        this.wakeUp = wakeUp;
    }

    /** Copies the datagram. False, and counted, if the queue is full. */
    public boolean offer(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        boolean isQueued = queue.offer(0, buffer, offset, length, arrival);
        wakeUp.run();
        return isQueued;
    }
}
