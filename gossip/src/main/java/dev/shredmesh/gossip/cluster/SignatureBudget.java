package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.random.RandomGenerator;

/**
 * Rations signature checks, which are most of what gossip costs. Strangers have a share of their own, so their flood
 * neither takes a core nor starves the peers that have ponged. A pong costs nothing, so no one source gets more than a
 * quarter of either share.
 */
final class SignatureBudget {
    private static final int PROVEN_PER_SEC = 20_000;
    private static final int STRANGERS_PER_SEC = 2_000;
    private static final int SOURCES_TO_FILL = 4;

    private final Moment now;
    private final Verifier verifier;
    private final Share proven;
    private final Share strangers;

    private record Share(TokenBucket total, SourceBudget each) {
        Share(int perSec, RandomGenerator random, Moment now) {
            this(new TokenBucket(perSec, perSec, now.ns()), new SourceBudget(perSec / SOURCES_TO_FILL, random, now));
        }
    }

    SignatureBudget(Verifier verifier, RandomGenerator random, Moment now) {
        this.now = now;
        this.verifier = verifier;
        proven = new Share(PROVEN_PER_SEC, random, now);
        strangers = new Share(STRANGERS_PER_SEC, random, now);
    }

    /** Pays for one use of {@link #verifier()}. */
    boolean tryTake(InetSocketAddress from, boolean isProven) {
        Share share = isProven ? proven : strangers;
        return share.each.tryTake(from, 1) && share.total.tryTake(1, now.ns());
    }

    Verifier verifier() {
        return verifier;
    }
}
