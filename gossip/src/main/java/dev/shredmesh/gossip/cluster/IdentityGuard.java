package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.gossip.codec.ValueKind;
import dev.shredmesh.gossip.codec.ValueView;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;

/**
 * Watches for another instance with our key. A validator that sees its key with a later outset exits, so we must be the
 * one to go, and before we have announced ourselves if at all possible.
 *
 * <p>A record signed before we started may be from our own last run. Unless it names the very socket that we now hold,
 * we keep quiet until a live instance would have renewed it.
 */
final class IdentityGuard {
    /** Validators renew every 7.5 seconds; the rest is for the news to reach us. */
    private static final long SUSPICION_MS = 12_000;

    private final OwnRecord own;
    private final GossipListener listener;
    private final Moment now;
    private long clearedNs;
    private boolean hasTripped;

    IdentityGuard(OwnRecord own, GossipListener listener, Moment now) {
        this.own = own;
        this.listener = listener;
        this.now = now;
        clearedNs = now.ns();
    }

    /** Whether a value under our key is recent and not of our making, and so worth a signature check. */
    boolean isSuspect(ValueView value) {
        return value.outsetUs() != own.outsetUs() && now.isFresh(value.wallclockMs());
    }

    /** Takes a suspect value whose signature holds. */
    void onSuspect(ValueView value) {
        InetSocketAddress gossip =
                value.kind() == ValueKind.CONTACT_INFO ? value.contactInfo().socket(SocketKind.GOSSIP, true) : null;
        boolean isLater = Long.compareUnsigned(value.outsetUs(), own.outsetUs()) > 0;
        if (isLater || TimeUnit.MILLISECONDS.toMicros(value.wallclockMs()) > own.outsetUs()) {
            if (!hasTripped) {
                hasTripped = true;
                listener.onDuplicateIdentity(gossip);
            }
        } else if (!own.advert().gossip().equals(gossip)) {
            long untilNs = now.nsAfter(SUSPICION_MS - now.ageMs(value.wallclockMs()));
            clearedNs = untilNs - clearedNs > 0 ? untilNs : clearedNs;
        }
    }

    boolean isInDoubt() {
        return !now.hasReached(clearedNs);
    }

    boolean hasTripped() {
        return hasTripped;
    }
}
