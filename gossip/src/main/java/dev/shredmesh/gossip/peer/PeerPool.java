package dev.shredmesh.gossip.peer;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a few peers in use out of a bounded table of candidates. It only decides: its owner dials when told to, reports
 * how that went, feeds each peer's {@link Score}, and lets go when told to. One thread owns it.
 *
 * <p>Rotation makes before it breaks: one challenger at a time is dialled beyond the limit, and the peer that is due
 * leaves only once the challenger is connected. Pinned peers need no source, are never rotated, and come back soon after
 * any failure.
 */
public final class PeerPool {
    private static final int MAX_DOUBLINGS = 6;
    private static final int MAX_PINNED_DOUBLINGS = 1;
    private static final long PINNED_QUARANTINE_NS = TimeUnit.SECONDS.toNanos(10);
    private static final long CHALLENGE_INTERVAL_NS = TimeUnit.SECONDS.toNanos(1);

    private final Map<Pubkey, Peer> peers = new LinkedHashMap<>();
    private final Quarantine quarantine = new Quarantine();
    private final PoolSettings settings;
    private final RandomGenerator random;
    private final Listener listener;
    private final Selection selection;
    private Selection.@Nullable Rotation rotation;
    private long tickedNs;
    private long nextChallengeNs;

    /** The pool's owner. It may report back from inside either call. */
    public interface Listener {
        /** Start an attempt, and end it, within a bounded time, with one of the pool's {@code on} calls. */
        void onChosen(Peer peer, Choice reason);

        /** Close what is open to the peer. Follows every {@link #onChosen} exactly once, whoever ended it. */
        void onDropped(Peer peer, Departure reason);
    }

    public PeerPool(PoolSettings settings, RandomGenerator random, Listener listener, long nowNs) {
        this.settings = settings;
        this.random = random;
        this.listener = listener;
        this.selection = new Selection(peers.values(), settings, random);
        this.tickedNs = nowNs;
        this.nextChallengeNs = nowNs;
    }

    /**
     * A source names a candidate, for a time. False if it is not taken: it is in quarantine, the table has no room, or
     * it is in use or pinned at another address. The caller has checked that the address may be used.
     */
    public boolean offer(Pubkey key, InetSocketAddress address, String source, long ttlNs, long nowNs) {
        Peer peer = peers.get(key);
        if (peer == null || !peer.address().equals(address)) {
            boolean isTaken = peer != null && (peer.isPinned() || peer.isInUse());
            if (isTaken || isQuarantined(key, nowNs) || quarantine.holds(address, nowNs)) {
                return false;
            }
            if (peer == null && !makeRoom(Subnet.of(address))) {
                return false;
            }
            peer = new Peer(key, address, false);
            peers.put(key, peer);
        }
        peer.namedBy(source, nowNs + ttlNs);
        return true;
    }

    /** A peer that the operator named. Call it again when the address changes. */
    public Peer pin(Pubkey key, InetSocketAddress address) {
        Peer peer = peers.get(key);
        if (peer == null || !peer.isPinned() || !peer.address().equals(address)) {
            remove(key);
            peer = new Peer(key, address, true);
            peers.put(key, peer);
        }
        return peer;
    }

    public void remove(Pubkey key) {
        Peer peer = peers.remove(key);
        if (peer != null) {
            drop(peer, Departure.REMOVED, Peer.State.IDLE, 0);
        }
    }

    /** Expires, fills the free places and rotates. Call it a few times a second. */
    public void tick(long nowNs) {
        for (Peer peer : peers()) {
            peer.lapse(nowNs);
            if (peer.state == Peer.State.ACTIVE) {
                peer.score().addUptime(nowNs - tickedNs);
            }
            if (peer.isPinned() && peer.state == Peer.State.IDLE) {
                dial(peer, Choice.PINNED);
            } else if (!peer.isPinned() && peer.sourceCount() == 0) {
                peers.remove(peer.key());
                drop(peer, Departure.EXPIRED, Peer.State.IDLE, 0);
            }
        }
        tickedNs = nowNs;
        fill();
        challenge(nowNs);
    }

    /**
     * The attempt succeeded. A peer that is not useful yet is kept as stale, unless it was to replace another: then it
     * is dropped as busy.
     */
    public void onConnected(Peer peer, boolean isUseful, long nowNs) {
        if (peer.state != Peer.State.DIALING) {
            return;
        }
        Selection.Rotation due = rotation;
        if (due != null && due.challenger().equals(peer)) {
            if (!isUseful) {
                onBusy(peer, nowNs);
                return;
            }
            rotation = null;
            drop(due.leaver(), due.reason(), Peer.State.BACKOFF, nowNs + restNs(due.reason()));
        }
        peer.state = Peer.State.ACTIVE;
        peer.markNs = nowNs;
        peer.isStale = !isUseful;
        peer.score().onSuccess();
    }

    /** It refused, or left in good order. That costs it no score, and it is tried again later. */
    public void onBusy(Peer peer, long nowNs) {
        drop(
                peer,
                Departure.BUSY,
                Peer.State.BACKOFF,
                nowNs + (peer.isPinned() ? backoffNs(0) : restNs(Departure.BUSY)));
    }

    /** The attempt or the connection failed. Failures count as in a row unless a whole probation lay between them. */
    public void onFailure(Peer peer, long nowNs) {
        if (!peer.isInUse()) {
            return;
        }
        if (peer.state == Peer.State.ACTIVE
                && nowNs - peer.markNs >= settings.probation().toNanos()) {
            peer.failures = 0;
        }
        peer.score().onFault();
        int doublings = Math.min(peer.failures++, peer.isPinned() ? MAX_PINNED_DOUBLINGS : MAX_DOUBLINGS);
        if (peer.failures >= settings.failuresToQuarantine() && !peer.isPinned()) {
            shutOut(peer, Departure.FAILED, nowNs);
        } else {
            drop(peer, Departure.FAILED, Peer.State.BACKOFF, nowNs + backoffNs(doublings));
        }
    }

    /** It broke the protocol: quarantine at once, for its key and for its address. */
    public void onMisbehaviour(Peer peer, long nowNs) {
        peer.score().onFault();
        shutOut(peer, Departure.MISBEHAVED, nowNs);
    }

    public boolean isQuarantined(Pubkey key, long nowNs) {
        return quarantine.holds(key, nowNs);
    }

    public @Nullable Peer get(Pubkey key) {
        return peers.get(key);
    }

    /** A copy of the list, in every state. */
    public List<Peer> peers() {
        return List.copyOf(peers.values());
    }

    /** The connected peers, best first. */
    public List<Peer> active() {
        return peers.values().stream()
                .filter(peer -> peer.state == Peer.State.ACTIVE)
                .sorted(Comparator.comparingDouble(peer -> -peer.score().value()))
                .toList();
    }

    private void fill() {
        while (count(Peer::isInUse) < settings.maxActive() && dials() < settings.maxDials()) {
            Peer peer = selection.pick(null);
            if (peer == null) {
                return;
            }
            dial(peer, selection.use(peer.subnet, null) == 0 ? Choice.NEW_NETWORK : Choice.SHARED_NETWORK);
        }
    }

    private void challenge(long nowNs) {
        if (nowNs - nextChallengeNs < 0 || dials() > 0) {
            return;
        }
        nextChallengeNs = nowNs + CHALLENGE_INTERVAL_NS;
        Selection.Rotation due = selection.rotation(nowNs);
        rotation = due;
        if (due != null) {
            dial(due.challenger(), Choice.CHALLENGER);
        }
    }

    private void dial(Peer peer, Choice reason) {
        peer.state = Peer.State.DIALING;
        peer.wasTried = true;
        listener.onChosen(peer, reason);
    }

    private void shutOut(Peer peer, Departure reason, long nowNs) {
        long endNs = nowNs
                + (peer.isPinned()
                        ? PINNED_QUARANTINE_NS
                        : settings.quarantine().toNanos());
        quarantine.add(peer, endNs);
        peer.failures = 0;
        drop(peer, reason, Peer.State.QUARANTINED, endNs);
    }

    private void drop(Peer peer, Departure reason, Peer.State next, long untilNs) {
        boolean wasInUse = peer.isInUse();
        if (wasInUse || next == Peer.State.QUARANTINED) {
            peer.state = next;
            peer.markNs = untilNs;
        }
        if (rotation != null
                && (rotation.challenger().equals(peer) || rotation.leaver().equals(peer))) {
            rotation = null;
        }
        if (wasInUse) {
            listener.onDropped(peer, reason);
        }
    }

    private boolean makeRoom(Subnet newcomer) {
        if (count(peer -> !peer.isPinned()) < settings.maxCandidates()) {
            return true;
        }
        Peer evicted = selection.evictable(newcomer);
        return evicted != null && peers.remove(evicted.key()) != null;
    }

    /** A peer that was rotated out on its merits sits out a probation, so that two do not trade places for ever. */
    private long restNs(Departure reason) {
        return reason == Departure.BUSY || reason == Departure.STALE
                ? backoffNs(2)
                : settings.probation().toNanos();
    }

    /** With up to a quarter of jitter, so that the peers of a host that restarts do not all return at once. */
    private long backoffNs(int doublings) {
        long waitNs = settings.backoff().toNanos() << doublings;
        return waitNs + random.nextLong(waitNs / 4 + 1);
    }

    private long dials() {
        return count(peer -> peer.state == Peer.State.DIALING && !peer.isPinned());
    }

    private long count(Predicate<Peer> test) {
        return peers.values().stream().filter(test).count();
    }
}
