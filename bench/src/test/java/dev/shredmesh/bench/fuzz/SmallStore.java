package dev.shredmesh.bench.fuzz;

import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.ringcache.AdmissionListener;
import dev.shredmesh.ringcache.CacheSettings;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.Markers;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** The smallest cache behind real admission, and a leader whose signatures are cheap. */
final class SmallStore {
    static final Signer LEADER = TestKeys.cheapSigner(-1);
    static final long SLOT = 1000;

    /** A whole block of one set. */
    static final SignedSet SET = new Shredder(LEADER, 1, SLOT, SLOT - 1, new byte[32])
            .shred(Markers.finalTick(), 0, true)
            .get(0);

    final Metrics metrics = new Metrics();
    final ShredCache cache = new ShredCache(CacheSettings.small(60_000, CacheSettings.MIN_SHREDS), metrics);
    final Admission admission;

    SmallStore(AdmissionListener listener) {
        this(TestKeys.CHEAP_VERIFIER, listener);
    }

    SmallStore(Verifier verifier, AdmissionListener listener) {
        admission = new Admission(
                cache, slot -> LEADER.pubkey(), TestKeys.cheapSigner(-2).pubkey(), verifier, listener, metrics, 0);
    }

    void offer(byte[] datagram, Arrival arrival) {
        admission.offer(new UnsafeBuffer(datagram), 0, datagram.length, arrival);
        admission.onIdle(arrival.timeNs());
    }

    void offer(List<byte[]> datagrams, long nowNs) {
        datagrams.forEach(datagram -> offer(datagram, new Arrival().set(Origin.TURBINE, nowNs)));
    }
}
