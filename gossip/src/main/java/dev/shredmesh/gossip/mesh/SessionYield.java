package dev.shredmesh.gossip.mesh;

import java.util.concurrent.atomic.AtomicLong;

/** What one upstream session has brought. The hot threads count, and the control thread reads. */
final class SessionYield {
    final long sessionId;
    final boolean takesStream;
    final boolean takesPulls;
    /** Streamed datagrams, whatever they held. */
    final AtomicLong received = new AtomicLong();

    final AtomicLong firsts = new AtomicLong();
    final AtomicLong lates = new AtomicLong();
    final AtomicLong repeats = new AtomicLong();
    final AtomicLong forgeries = new AtomicLong();
    final AtomicLong badHops = new AtomicLong();

    SessionYield(long sessionId, boolean takesStream, boolean takesPulls) {
        this.sessionId = sessionId;
        this.takesStream = takesStream;
        this.takesPulls = takesPulls;
    }

    /** This upstream's bit among those that are known to hold a shred. */
    int holderBit() {
        return 1 << Inflow.slotOf(sessionId);
    }
}
