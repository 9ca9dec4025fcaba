package dev.shredmesh.ringcache;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.agrona.concurrent.UnsafeBuffer;

/** An admission with cheap signatures and a hand-turned clock, which records what it lets through. */
final class Harness implements AdmissionListener {
    static final long MS = 1_000_000;

    final Metrics metrics = new Metrics();
    final ShredCache cache;
    final Admission admission;
    final List<byte[]> passed = new ArrayList<>();
    final List<byte[]> rebuilt = new ArrayList<>();
    final List<DropReason> drops = new ArrayList<>();
    final Arrival arrival = new Arrival();
    long nowNs;

    Harness() {
        this(CacheSettings.small(10_000, 4096));
    }

    Harness(CacheSettings settings) {
        this(settings, slot -> leader(slot).pubkey(), TestKeys.CHEAP_VERIFIER);
    }

    Harness(CacheSettings settings, LeaderSchedule leaders, Verifier verifier) {
        cache = new ShredCache(settings, metrics);
        admission = new Admission(cache, leaders, TestKeys.cheapSigner(-1).pubkey(), verifier, this, metrics, 0);
    }

    /** A new leader every four slots. */
    static Signer leader(long slot) {
        return TestKeys.cheapSigner(slot / 4);
    }

    /** The first sets of a slot. Each version has other contents. */
    static List<SignedSet> sets(long slot, int count, int version) {
        return sets(leader(slot), slot, count, version, false);
    }

    static List<SignedSet> sets(Signer signer, long slot, int count, int version, boolean isWhole) {
        byte[] batch = new byte[(count - 1) * Shredder.SET_CAPACITY + Shredder.LAST_SET_CAPACITY];
        new SplittableRandom(slot * 31 + version).nextBytes(batch);
        return new Shredder(signer, 1, slot, slot - 1, new byte[32]).shred(batch, 0, isWhole);
    }

    static SignedSet set(long slot) {
        return sets(slot, 1, 0).get(0);
    }

    static byte[] flipped(byte[] shred, int offset) {
        byte[] copy = shred.clone();
        copy[offset] ^= 1;
        return copy;
    }

    void offer(byte[] datagram) {
        offer(datagram, 1, false);
    }

    void offer(List<byte[]> datagrams) {
        datagrams.forEach(this::offer);
    }

    void offer(byte[] datagram, int sourcePort, boolean isTrusted) {
        arrival.set(Origin.FEED, nowNs).trusted(isTrusted).source().setIpv4(0x7F000001, sourcePort);
        admission.offer(new UnsafeBuffer(datagram), 0, datagram.length, arrival);
    }

    void idle() {
        while (admission.onIdle(nowNs) > 0) {
            // Until no suspect waits.
        }
    }

    /** Null if the cache does not serve it. */
    byte[] cached(long slot, int index) {
        byte[] copy = new byte[ShredView.DATA_LENGTH];
        return cache.newReader().copy(slot, index, nowNs, new UnsafeBuffer(copy), 0) ? copy : null;
    }

    long signatureChecks() {
        return metrics.value("sof_shred_signature_checks_total");
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        passed.add(admitted.shred().toBytes());
        if (admitted.isRebuilt()) {
            rebuilt.add(admitted.shred().toBytes());
        }
    }

    @Override
    public void onDrop(ShredView shred, Arrival from, DropReason reason) {
        drops.add(reason);
    }
}
