package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Agave sends Turbine to one node on each IP address, so our TVU socket could take a neighbour's feed. We leave it out
 * for as long as another node keeps advertising one there. That node need not pong: from behind the same NAT it may be
 * unable to.
 */
final class TvuGuard {
    /** Longer than two renewals of a validator's record. */
    private static final long HOLD_MS = 20_000;
    /** Two nodes that gave way to each other come back at different times, and the first then keeps the socket. */
    private static final long JITTER_MS = 10_000;

    private final GossipListener listener;
    private final Moment now;
    private final long holdMs;
    private @Nullable Advert wanted;
    private @Nullable Pubkey neighbour;
    private long releaseNs;

    TvuGuard(GossipListener listener, RandomGenerator random, Moment now) {
        this.listener = listener;
        this.now = now;
        holdMs = HOLD_MS + random.nextLong(JITTER_MS);
    }

    /** Takes another node's verified record. True if it claims our address, so that its renewals must come here too. */
    boolean onRecord(ContactInfo info, long wallclockMs) {
        InetSocketAddress tvu = info.socket(SocketKind.TVU, true);
        if (wanted == null || tvu == null || !tvu.getAddress().equals(wanted.ip())) {
            return false;
        }
        if (now.isFresh(wallclockMs) && wanted.ports().containsKey(SocketKind.TVU)) {
            releaseNs = now.nsAfter(holdMs);
            if (neighbour == null) {
                listener.onTvuWithheld(info.origin(), tvu);
            }
            neighbour = info.origin();
        }
        return true;
    }

    /** What of this advert may be announced now. */
    Advert filter(Advert advert) {
        wanted = advert;
        if (neighbour != null && now.hasReached(releaseNs)) {
            neighbour = null;
            listener.onTvuRestored();
        }
        return neighbour == null ? advert : advert.without(SocketKind.TVU);
    }

    @Nullable
    Pubkey neighbour() {
        return neighbour;
    }
}
