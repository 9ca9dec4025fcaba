package dev.shredmesh.repair.server;

import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.wire.rate.TokenBucket;

/** The bytes that may be sent: to all, and to the unstaked. While the node is under strain each byte costs ten. */
final class Budget {
    static final int STRICT_COST = 10;

    /** Leaves a burst that holds the answer to an Orphan. */
    private static final int MIN_RESERVE_BYTES = 15_000;

    private final TokenBucket all;
    private final TokenBucket unstaked;
    private int cost = 1;

    Budget(ServerSettings settings, long nowNs) {
        // The burst is taken out of the rate, so that no second at all holds more than the budget. A tenth of that
        // reserve is never given out: it covers an answer that leaves a moment after it was paid for.
        long reserve = Math.min(settings.bytesPerSec() / 2, Math.max(settings.bytesPerSec() / 100, MIN_RESERVE_BYTES));
        this.all = new TokenBucket(settings.bytesPerSec() - reserve, reserve * 9 / 10, nowNs);
        this.unstaked = new TokenBucket(settings.unstakedBytesPerSec(), settings.unstakedBytesPerSec(), nowNs);
    }

    void strict(boolean isStrict) {
        cost = isStrict ? STRICT_COST : 1;
    }

    /** Whether the longest answer to such a request fits now, or as much of it as ever can. */
    boolean covers(RequestKind kind, long nowNs) {
        long replyCost = (long) Reply.LENGTH * cost;
        return all.available(nowNs) >= Math.max(replyCost, Math.min(all.capacity(), kind.maxReplies() * replyCost));
    }

    boolean coversUnstaked(long nowNs) {
        return unstaked.available(nowNs) >= (long) Reply.LENGTH * cost;
    }

    boolean trySpend(int bytes, boolean isUnstaked, long nowNs) {
        long price = (long) bytes * cost;
        return all.available(nowNs) >= price
                && (!isUnstaked || unstaked.tryTake(price, nowNs))
                && all.tryTake(price, nowNs);
    }
}
