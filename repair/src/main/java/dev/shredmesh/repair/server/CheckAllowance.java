package dev.shredmesh.repair.server;

import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import java.util.stream.Stream;

/**
 * Rations the signature checks that senders can cause before they have proven anything: a few for each address and
 * port, so that one flooder takes little, and a total, for a flood from everywhere.
 */
final class CheckAllowance {
    static final int TOTAL_PER_SEC = 512;
    static final int TOTAL_BURST = 256;
    static final int SOURCE_PER_SEC = 16;
    static final int SOURCE_BURST = 32;

    private static final int CELLS = 1024;

    private final TokenBucket[] sources;
    private final TokenBucket total;
    private final long seed;

    CheckAllowance(long seed, long nowNs) {
        this.sources = Stream.generate(() -> new TokenBucket(SOURCE_PER_SEC, SOURCE_BURST, nowNs))
                .limit(CELLS)
                .toArray(TokenBucket[]::new);
        this.total = new TokenBucket(TOTAL_PER_SEC, TOTAL_BURST, nowNs);
        this.seed = seed;
    }

    boolean has(Endpoint source, long nowNs) {
        return cellOf(source).available(nowNs) > 0 && total.available(nowNs) > 0;
    }

    void take(Endpoint source, long nowNs) {
        cellOf(source).tryTake(1, nowNs);
        total.tryTake(1, nowNs);
    }

    private TokenBucket cellOf(Endpoint source) {
        return sources[source.hash(seed) & (CELLS - 1)];
    }
}
