package dev.shredmesh.ringcache;

import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Lets each genuine shred through once: check, dedupe, verify, store, announce, and rebuild what its set still lacks.
 * A datagram that is dropped changes nothing, so it cannot stand in the way of the genuine one.
 *
 * <p>One thread owns it, and is the only writer of the cache. It allocates nothing.
 */
public final class Admission {
    private static final int NONE = SetTable.NONE;

    private final SetTable sets;
    private final ShredRing ring;
    private final int indexLimit;
    private final LeaderSchedule leaders;
    private final Pubkey self;
    private final AdmissionListener listener;
    private final TreePool trees;
    private final SignatureCheck signatureCheck;
    private final ForgeryGuard guard;
    private final Equivocations equivocations;
    private final Recovery recovery;
    private final DueSets due = new DueSets();
    private final SlotWindow window = new SlotWindow();
    private final MerkleHasher hasher = new MerkleHasher();
    private final ShredView shred = new ShredView();
    private final ShredView stored = new ShredView();
    private final Arrival deferredArrival = new Arrival();
    private final AdmittedShred admitted = new AdmittedShred();
    private final UnsafeBuffer root = new UnsafeBuffer(0, 0);
    private final EnumCounters<DropReason> drops;
    private final EnumCounters<Origin> received;
    private final Counter duplicates;
    private final Counter rebuilt;
    private volatile int shredVersion = ShredChecks.ANY_VERSION;
    private boolean postponesRecovery;
    private int lastCell;

    /** When to pay for the signature of a set that is not yet known. */
    private enum Check {
        DEFER_A_SUSPECT,
        DROP_A_SUSPECT,
        NOW
    }

    /** {@code self} is this node's key, whose slots are refused; {@code nowNs} is on the clock of all arrivals. */
    public Admission(
            ShredCache cache,
            LeaderSchedule leaders,
            Pubkey self,
            Verifier verifier,
            AdmissionListener listener,
            Metrics metrics,
            long nowNs) {
        this.sets = cache.sets;
        this.ring = cache.ring;
        this.indexLimit = cache.settings.indexLimit();
        this.leaders = leaders;
        this.self = self;
        this.listener = listener;
        this.trees = new TreePool(sets, cache.settings.maxSets());
        this.signatureCheck = new SignatureCheck(verifier, metrics);
        this.guard = new ForgeryGuard(cache.settings.maxSuspects(), nowNs, metrics);
        this.equivocations = new Equivocations(metrics);
        this.recovery = new Recovery(cache, GaloisKernel.fastest(), hasher, metrics);
        this.drops = dropCounters(metrics);
        this.received = metrics.counters(
                "sof_shred_admitted_total",
                "Distinct genuine shreds, by the way that each came first.",
                "origin",
                Origin.class);
        this.duplicates = metrics.counter(
                "sof_shred_dedupe_ingress_duplicate_drops_total", "Copies of shreds that had passed already.");
        this.rebuilt = metrics.counter("sof_shred_rebuilt_total", "Data shreds rebuilt from parity.");
    }

    /** A set of the drop counters for one more thread. */
    public static EnumCounters<DropReason> dropCounters(Metrics metrics) {
        return metrics.counters(
                "sof_ingest_dropped_packets_total",
                "Datagrams dropped, apart from duplicates.",
                "reason",
                DropReason.class);
    }

    /** From any thread. {@link ShredChecks#ANY_VERSION} at first. */
    public void shredVersion(int version) {
        shredVersion = version;
    }

    public int shredVersion() {
        return shredVersion;
    }

    /**
     * From now on a set is not rebuilt within the {@link #offer} of its 32nd shred, but by {@link #onIdle}, or 256 datagrams
     * later: under a backlog, what it lacks is likely waiting in the socket.
     */
    public void postponeRecovery() {
        postponesRecovery = true;
    }

    /** Whether {@link #onIdle} has a set to rebuild. */
    public boolean hasPostponed() {
        return !due.isEmpty();
    }

    /** For a cluster that has started again: forgets every shred, set and slot. */
    public void forgetCluster() {
        listener.flush();
        due.clear();
        ring.clear();
        sets.clear();
        equivocations.clear();
        window.clear();
    }

    /** Takes one datagram. The listener hears its fate now, or from {@link #onIdle} if its sender is a suspect. */
    public void offer(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        DropReason fault = ShredChecks.checkFormat(shred.wrap(buffer, offset), length);
        report(fault != null ? fault : admit(arrival, Check.DEFER_A_SUSPECT), arrival);
        if (guard.makeRoom(shred, deferredArrival)) {
            report(admit(deferredArrival, Check.DROP_A_SUSPECT), deferredArrival);
        }
        if (due.isOverdueAfterDatagram()) {
            recoverOldest();
        }
    }

    /** Call whenever no datagram waits. Rebuilds one postponed set, or else does as {@link #betweenReads}. */
    public int onIdle(long nowNs) {
        if (due.isEmpty()) {
            return betweenReads(nowNs);
        }
        recoverOldest();
        return 1;
    }

    /** Evicts by age, and checks one suspect's shred: returns 1 if it did, else 0. */
    public int betweenReads(long nowNs) {
        window.lapse(nowNs);
        ring.expire(nowNs);
        ring.prefetch();
        if (!guard.poll(shred, deferredArrival)) {
            return 0;
        }
        report(admit(deferredArrival, Check.NOW), deferredArrival);
        return 1;
    }

    /** Where the cache put the shred that the listener is being told of: a number below the cache's capacity. */
    public int lastCell() {
        return lastCell;
    }

    private @Nullable DropReason admit(Arrival arrival, Check check) {
        DropReason fault = ShredChecks.checkCluster(shred, shredVersion, indexLimit, window.rootSlot(shred.version()));
        if (fault != null) {
            if (fault == DropReason.SLOT_TOO_NEW) {
                witnessFarSlot(arrival);
            }
            return fault;
        }
        long slot = shred.slot();
        int first = shred.fecSetIndex();
        for (int set = sets.find(slot, first); set != NONE; set = sets.findNext(set, slot, first)) {
            if (!sets.hasSignatureOf(set, shred)) {
                continue;
            }
            boolean isVerified = sets.has(set, SetTable.VERIFIED);
            if ((isVerified || arrival.isTrusted()) && belongsTo(set)) {
                accept(set, arrival);
                return null;
            }
            if (isVerified) {
                return DropReason.BAD_PROOF;
            }
        }
        return arrival.isTrusted() ? admitTrusted(arrival) : admitSigned(arrival, check);
    }

    /** The shred is dropped, but its leader's word counts: replayed old shreds may have set the window. */
    private void witnessFarSlot(Arrival arrival) {
        Pubkey leader = leaders.leaderOf(shred.slot());
        if (leader == null
                || !window.isNews(shred.slot(), leader)
                || guard.isSuspect(arrival.source(), arrival.timeNs())) {
            return;
        }
        trees.spare().resetTo(shred, hasher);
        if (signatureCheck.passes(shred, trees.spare().root(), leader)) {
            window.onReached(shred.slot(), leader);
        } else {
            guard.onForgery(arrival.source(), arrival.timeNs());
        }
    }

    /** A repeat is compared with the first copy, which is ten times cheaper than hashing it. */
    private boolean belongsTo(int set) {
        int cell = cellOf(set);
        if (cell == ShredRing.NONE) {
            return trees.of(set).prove(shred, hasher);
        }
        ring.view(cell, stored);
        return Words.equal(
                shred.buffer(),
                shred.offset(),
                stored.buffer(),
                stored.offset(),
                shred.variant().provenLength());
    }

    private @Nullable DropReason admitTrusted(Arrival arrival) {
        int set = findByRoot();
        if (set == NONE) {
            int versions = countVersions(0);
            if (!equivocations.allows(shred.slot(), versions)) {
                return DropReason.TOO_MANY_VERSIONS;
            }
            set = addSet(versions, arrival);
        } else if (sets.has(set, SetTable.VERIFIED)) {
            // Whatever joins a verified set counts as verified, and this signature is not the one that was checked.
            return admitSigned(arrival, Check.NOW);
        }
        accept(set, arrival);
        return null;
    }

    private @Nullable DropReason admitSigned(Arrival arrival, Check check) {
        Pubkey leader = leaders.leaderOf(shred.slot());
        if (leader == null || leader.equals(self)) {
            return ShredChecks.checkLeader(leader, self);
        }
        if (check != Check.NOW && guard.isSuspect(arrival.source(), arrival.timeNs())) {
            if (check == Check.DROP_A_SUSPECT) {
                return DropReason.FORGERY_FLOOD;
            }
            guard.defer(shred, arrival);
            return null;
        }
        listener.flush();
        int set = findByRoot();
        if (!signatureCheck.passes(shred, trees.spare().root(), leader)) {
            guard.onForgery(arrival.source(), arrival.timeNs());
            return DropReason.BAD_SIGNATURE;
        }
        if (set == NONE) {
            // Versions from a trusted feed are not counted: they must not keep out what the leader really signed.
            int versions = countVersions(SetTable.VERIFIED);
            if (!equivocations.allows(shred.slot(), versions) && !arrival.isOfFinalBlock()) {
                guard.onForgery(arrival.source(), arrival.timeNs());
                return DropReason.TOO_MANY_VERSIONS;
            }
            set = addSet(versions, arrival);
        }
        if (!sets.has(set, SetTable.VERIFIED)) {
            sets.signature(set, shred);
            sets.mark(set, SetTable.VERIFIED);
            window.onVerifiedSet(shred.slot(), shred.version(), leader, arrival.timeNs());
            guard.onGenuine(arrival.source(), arrival.timeNs());
        }
        accept(set, arrival);
        return null;
    }

    /** Leaves the shred's root in the spare tree. */
    private int findByRoot() {
        trees.spare().resetTo(shred, hasher);
        root.wrap(trees.spare().root());
        int set = sets.find(shred.slot(), shred.fecSetIndex());
        while (set != NONE && !sets.hasRoot(set, root)) {
            set = sets.findNext(set, shred.slot(), shred.fecSetIndex());
        }
        return set;
    }

    private int countVersions(int requiredFlag) {
        int versions = 0;
        long slot = shred.slot();
        for (int set = sets.find(slot, shred.fecSetIndex());
                set != NONE;
                set = sets.findNext(set, slot, shred.fecSetIndex())) {
            versions += requiredFlag == 0 || sets.has(set, requiredFlag) ? 1 : 0;
        }
        return versions;
    }

    private int addSet(int earlierVersions, Arrival arrival) {
        equivocations.onNewSet(shred.slot(), shred.fecSetIndex(), earlierVersions);
        int set = sets.add(shred, trees.spare().root(), arrival.timeNs());
        trees.giveSpareTo(set);
        return set;
    }

    private void accept(int set, Arrival arrival) {
        if (sets.isSeen(set, shred.leaf())) {
            int cell = cellOf(set);
            duplicates.increment();
            if (!arrival.isConfidential()) {
                sets.disclose(set, shred.leaf());
            }
            long lagNs = cell == ShredRing.NONE ? 0 : Math.max(0, arrival.timeNs() - ring.storedNs(cell));
            listener.onDuplicate(shred, arrival, cell, lagNs);
            return;
        }
        if (arrival.isRestricted()) {
            sets.mark(set, SetTable.RESTRICTED);
        }
        received.increment(arrival.origin());
        sets.copyRoot(set, admitted.root());
        admitted.mark(false, sets.has(set, SetTable.VERIFIED)).arrival().set(arrival);
        publish(set, shred);
        if (recovery.isDue(set) && !(postponesRecovery && due.add(set, arrival))) {
            recover(set);
        }
    }

    private void recoverOldest() {
        int set = due.take(admitted.arrival());
        if (recovery.isDue(set)) {
            sets.copyRoot(set, admitted.root());
            recover(set);
        }
    }

    /** The set's root, and the arrival that made it due, are in {@link #admitted}. */
    private void recover(int set) {
        listener.flush();
        int count = recovery.rebuild(set, trees.of(set));
        admitted.mark(true, sets.has(set, SetTable.VERIFIED))
                .arrival()
                .restricted(sets.has(set, SetTable.RESTRICTED))
                .confidential(sets.withheld(set) != 0);
        for (int i = 0; i < count; i++) {
            publish(set, recovery.rebuilt(i));
        }
        rebuilt.add(count);
    }

    private void publish(int set, ShredView fresh) {
        int leaf = fresh.leaf();
        lastCell =
                ring.append(fresh, SetTable.owner(set, leaf), admitted.arrival().timeNs());
        if (admitted.arrival().isConfidential()) {
            sets.withhold(set, leaf);
        }
        sets.see(set, leaf, lastCell);
        if (!admitted.arrival().isConfidential()) {
            sets.disclose(set, leaf);
        }
        if (fresh.isLastInSlot()) {
            equivocations.onLastInSlot(fresh.slot(), fresh.fecSetIndex());
        }
        ring.view(lastCell, admitted.shred());
        listener.onShred(admitted);
    }

    private int cellOf(int set) {
        int cell = sets.cell(set, shred.leaf());
        return ring.holds(cell, SetTable.owner(set, shred.leaf())) ? cell : ShredRing.NONE;
    }

    private void report(@Nullable DropReason reason, Arrival arrival) {
        if (reason != null) {
            drops.increment(reason);
            listener.onDrop(shred, arrival, reason);
        }
    }
}
