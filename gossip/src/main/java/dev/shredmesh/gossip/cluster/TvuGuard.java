package dev.shredmesh.gossip.cluster;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.codec.ValueView;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Agave sends Turbine to one node on each IP address, so our TVU socket could take a neighbour's feed. We leave it out
 * for as long as another live node keeps advertising one there, except on a development cluster.
 *
 * <p>A node is live if it has ponged, or if a member passes its record on: from behind the same NAT it may be unable to
 * reach us, and members pass on only those that ponged to them. Validators list no other, so no other has a feed to lose.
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
    private boolean isNeeded;
    private long releaseNs;

    TvuGuard(GossipListener listener, RandomGenerator random, Moment now) {
        this.listener = listener;
        this.now = now;
        holdMs = HOLD_MS + random.nextLong(JITTER_MS);
    }

    /** Whether another node's record has a TVU socket on our address. */
    boolean isNeighbour(ContactInfo info) {
        InetSocketAddress tvu = info.socket(SocketKind.TVU, true);
        return wanted != null && tvu != null && tvu.getAddress().equals(wanted.ip());
    }

    /** Takes the verified record of a neighbour that is live. */
    void onLiveNeighbour(ValueView record) {
        if (isNeeded
                && now.isFresh(record.wallclockMs())
                && requireNonNull(wanted).ports().containsKey(SocketKind.TVU)) {
            ContactInfo info = record.contactInfo();
            releaseNs = now.nsAfter(holdMs);
            if (neighbour == null) {
                listener.onTvuWithheld(info.origin(), requireNonNull(info.socket(SocketKind.TVU, true)));
            }
            neighbour = info.origin();
        }
    }

    /** What of this advert may be announced now. */
    Advert filter(Advert advert, boolean clusterDedupes) {
        isNeeded = clusterDedupes;
        wanted = advert;
        if (neighbour != null && (!isNeeded || now.hasReached(releaseNs))) {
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
