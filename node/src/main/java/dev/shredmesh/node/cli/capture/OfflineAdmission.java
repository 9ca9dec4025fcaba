package dev.shredmesh.node.cli.capture;

import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import org.jspecify.annotations.Nullable;

/** Puts a capture through the admission of a node, so that what it says of a datagram is what a node would do with it. */
final class OfflineAdmission {
    /** Enough that sets which arrive interleaved can still be rebuilt. */
    static final int CACHED_SHREDS = 1 << 15;

    /** The cache's time stands still, so nothing leaves the cache for its age. */
    private static final long NOW_NS = 0;

    private final Metrics metrics = new Metrics();
    private final Arrival arrival = new Arrival();
    private final Admission admission;
    private final boolean isTrusted;

    /** With no leaders, every signature is taken on trust. */
    OfflineAdmission(@Nullable LeaderSchedule leaders, AdmissionListener listener) {
        ShredCache cache = new ShredCache(CacheSettings.of(10_000, CACHED_SHREDS, ShredView.INDEX_LIMIT), metrics);
        Pubkey nobody = Pubkey.of(new byte[Pubkey.LENGTH]);
        admission = new Admission(
                cache,
                leaders != null ? leaders : slot -> null,
                nobody,
                Ed25519.fastest().newVerifier(),
                listener,
                metrics,
                NOW_NS);
        isTrusted = leaders == null;
    }

    /** The listener has heard the fate of the reader's datagram when this returns. */
    void offer(CaptureReader capture) {
        offer(capture, NOW_NS);
    }

    /** As if it arrived at this time. */
    void offer(CaptureReader capture, long timeNs) {
        arrival.set(Origin.FEED, timeNs).trusted(isTrusted).source().set(capture.source());
        admission.offer(capture.buffer(), capture.offset(), capture.length(), arrival);
        admission.onIdle(NOW_NS);
    }

    /** For the listener, as {@link Admission#lastCell}. */
    int lastCell() {
        return admission.lastCell();
    }
}
