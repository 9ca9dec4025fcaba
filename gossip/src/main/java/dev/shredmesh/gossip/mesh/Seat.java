package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicLong;

/** A subscriber as the hot thread sees it. The control thread makes it, and then touches only what is marked. */
final class Seat {
    final long sessionId;
    final Endpoint address;
    /** Read by the control thread. */
    final AtomicLong sent = new AtomicLong();
    /** Set by the control thread: the peer's {@link SessionYield#holderBit} if it is also an upstream, else 0. */
    volatile int holderBit;

    /** Set by the control thread. */
    volatile boolean isAllowlisted;
    /** Replaced by the control thread. */
    volatile TokenBucket allowance;

    int errorsInARow;
    long resumeNs;

    Seat(long sessionId, InetSocketAddress address, boolean isAllowlisted, StreamLimits limits, long nowNs) {
        this.sessionId = sessionId;
        this.address = Endpoint.of(address);
        this.isAllowlisted = isAllowlisted;
        this.allowance = StreamLimits.bucket(limits.sendsPerPeerPerSec(), nowNs);
        this.resumeNs = nowNs;
    }
}
