package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.rate.TokenBucket;

/**
 * Rations signature checks, which are most of what gossip costs. Strangers have a share of their own, so a flood from
 * spoofed addresses neither takes a core nor starves the peers that have ponged.
 */
final class SignatureBudget {
    private static final int PROVEN_PER_SEC = 20_000;
    private static final int STRANGERS_PER_SEC = 2_000;

    private final Moment now;
    private final Verifier verifier;
    private final TokenBucket proven;
    private final TokenBucket strangers;

    SignatureBudget(Verifier verifier, Moment now) {
        this.now = now;
        this.verifier = verifier;
        proven = new TokenBucket(PROVEN_PER_SEC, PROVEN_PER_SEC, now.ns());
        strangers = new TokenBucket(STRANGERS_PER_SEC, STRANGERS_PER_SEC, now.ns());
    }

    /** Pays for one use of {@link #verifier()}. */
    boolean tryTake(boolean isSourceProven) {
        return (isSourceProven ? proven : strangers).tryTake(1, now.ns());
    }

    Verifier verifier() {
        return verifier;
    }
}
