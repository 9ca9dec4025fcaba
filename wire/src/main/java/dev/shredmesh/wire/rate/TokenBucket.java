package dev.shredmesh.wire.rate;

/**
 * A token bucket that starts full. It is handed a monotonic time and never reads a clock. One thread owns it.
 *
 * <p>Over any interval it gives out at most {@code capacity + ratePerSec * interval} tokens.
 */
public final class TokenBucket {
    private static final double NANOS_PER_SEC = 1e9;

    private final double tokensPerNs;
    private final double capacity;
    private double tokens;
    private long refilledNs;

    public TokenBucket(long ratePerSec, long capacity, long nowNs) {
        if (ratePerSec < 0 || capacity < 0) {
            throw new IllegalArgumentException("negative rate or capacity: " + ratePerSec + ", " + capacity);
        }
        this.tokensPerNs = ratePerSec / NANOS_PER_SEC;
        this.capacity = (double) capacity;
        reset(nowNs);
    }

    /** Takes all of {@code count}, or nothing. */
    public boolean tryTake(long count, long nowNs) {
        if (available(nowNs) < count) {
            return false;
        }
        tokens -= count;
        return true;
    }

    /** Returns the unused part of what was taken. */
    public void refund(long count) {
        tokens = Math.min(capacity, tokens + count);
    }

    public long available(long nowNs) {
        long elapsedNs = nowNs - refilledNs;
        if (elapsedNs > 0) {
            tokens = Math.min(capacity, tokens + elapsedNs * tokensPerNs);
            refilledNs = nowNs;
        }
        return (long) tokens;
    }

    /** Fills the bucket, for a new owner. */
    public void reset(long nowNs) {
        tokens = capacity;
        refilledNs = nowNs;
    }

    public long capacity() {
        return (long) capacity;
    }
}
