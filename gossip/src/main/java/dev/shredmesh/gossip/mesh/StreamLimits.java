package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.rate.TokenBucket;
import java.time.Duration;

/**
 * The caps on what a node streams to its subscribers.
 *
 * @param errorThreshold failed sends in a row after which a subscriber is left out for {@code errorBackoff}
 */
public record StreamLimits(
        int fanout, long sendsPerSec, long sendsPerPeerPerSec, int errorThreshold, Duration errorBackoff) {
    public static final int MAX_FANOUT = 200;

    public static final StreamLimits DEFAULTS = new StreamLimits(8, 30_000, 200_000, 64, Duration.ofSeconds(1));

    public StreamLimits {
        if (fanout < 0 || fanout > MAX_FANOUT) {
            throw new IllegalArgumentException("fanout is 0 to " + MAX_FANOUT + ", not " + fanout);
        }
    }

    /** Holds half a second's worth: a leader sends its block in bursts. */
    static TokenBucket bucket(long perSec, long nowNs) {
        return new TokenBucket(perSec, (perSec + 1) / 2, nowNs);
    }
}
