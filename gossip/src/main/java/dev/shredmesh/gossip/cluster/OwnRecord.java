package dev.shredmesh.gossip.cluster;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.MessageView;
import dev.shredmesh.gossip.codec.NodeVersion;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** This node's ContactInfo: one key and one outset for the life of the process. */
final class OwnRecord {
    /** Unstaked nodes expire after 15 seconds, so this survives the loss of one renewal with time to spare. */
    private static final long RENEWAL_MS = 5_000;

    private final Signer signer;
    private final Moment now;
    private final long outsetUs;
    private @Nullable Advert advert;
    private @Nullable StoredValue announced;
    private long renewalNs;

    OwnRecord(Signer signer, Moment now) {
        this.signer = signer;
        this.now = now;
        outsetUs = TimeUnit.MILLISECONDS.toMicros(now.wallMs());
    }

    Pubkey key() {
        return signer.pubkey();
    }

    long outsetUs() {
        return outsetUs;
    }

    Advert advert() {
        return requireNonNull(advert, "the node has not joined");
    }

    int shredVersion() {
        return advert().shredVersion();
    }

    /** A change makes a renewal due at once. */
    void set(Advert wanted) {
        if (!wanted.equals(advert)) {
            advert = wanted;
            renewalNs = now.ns();
        }
    }

    void withdraw() {
        announced = null;
    }

    boolean isRenewalDue() {
        return now.hasReached(renewalNs);
    }

    /** The record that others may pull. Null until the first {@link #renew}. */
    @Nullable
    StoredValue announced() {
        return announced;
    }

    StoredValue renew() {
        renewalNs = now.nsAfter(RENEWAL_MS);
        announced = new StoredValue(MessageView.valueOf(sign()));
        return announced;
    }

    /** The record as of now. */
    byte[] sign() {
        Advert current = advert();
        Map<Integer, InetSocketAddress> sockets = new HashMap<>();
        current.ports().forEach((kind, port) -> sockets.put(kind.tag(), new InetSocketAddress(current.ip(), port)));
        return new ContactInfo(key(), outsetUs, current.shredVersion(), NodeVersion.SHREDMESH, sockets)
                .sign(signer, now.wallMs());
    }
}
