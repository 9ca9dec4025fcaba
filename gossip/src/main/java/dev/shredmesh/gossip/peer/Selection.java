package dev.shredmesh.gossip.peer;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The rules that pick a peer to try, a peer to rotate out and a candidate to forget. They change nothing. */
final class Selection {
    private static final double LOWEST_SCORE = 0.15;
    private static final double LOWEST_SHARE_OF_BEST = 0.5;

    private final Collection<Peer> peers;
    private final PoolSettings settings;
    private final RandomGenerator random;

    /** A peer that should give up its place, once the challenger has proven able to take it. */
    record Rotation(Peer leaver, Departure reason, Peer challenger) {}

    Selection(Collection<Peer> peers, PoolSettings settings, RandomGenerator random) {
        this.peers = peers;
        this.settings = settings;
        this.random = random;
    }

    /** One of the least used networks, then a peer in it by lot, weighted by score: the fastest does not always win. */
    @Nullable
    Peer pick(@Nullable Peer leaver) {
        Map<Subnet, List<Peer>> leastUsed = new LinkedHashMap<>();
        long leastUse = Long.MAX_VALUE;
        for (Peer peer : peers) {
            if (peer.state != Peer.State.IDLE || peer.isPinned() || peer.sourceCount() < settings.minSources()) {
                continue;
            }
            long use = use(peer.subnet, leaver);
            if (use < leastUse) {
                leastUse = use;
                leastUsed.clear();
            }
            if (use == leastUse) {
                leastUsed
                        .computeIfAbsent(peer.subnet, unused -> new ArrayList<>())
                        .add(peer);
            }
        }
        // Each network has one entry in the final draw, however many candidates it has.
        return leastUsed.isEmpty()
                ? null
                : draw(leastUsed.values().stream().map(this::draw).toList());
    }

    @Nullable
    Rotation rotation(long nowNs) {
        List<Peer> worstFirst = peers.stream()
                .filter(peer -> peer.state == Peer.State.ACTIVE)
                .sorted(Comparator.comparingDouble(peer -> peer.score().value()))
                .toList();
        for (Peer leaver : worstFirst) {
            Departure reason = leaver.isPinned() ? null : dueFor(leaver, worstFirst.get(worstFirst.size() - 1), nowNs);
            Peer challenger = reason == null ? null : pick(leaver);
            if (reason != null && challenger != null && keepsDiversity(leaver, reason, challenger)) {
                return new Rotation(leaver, reason, challenger);
            }
        }
        return null;
    }

    /** Room in a full table comes from the most crowded network, or else from a candidate that has had its turn. */
    @Nullable
    Peer evictable(Subnet newcomer) {
        Map<Subnet, Integer> crowds = new HashMap<>();
        peers.forEach(peer -> crowds.merge(peer.subnet, 1, Integer::sum));
        int crowdJoined = crowds.getOrDefault(newcomer, 0) + 1;
        Peer evicted = null;
        int largest = 0;
        for (Peer peer : peers) {
            int crowd = crowds.getOrDefault(peer.subnet, 0);
            boolean isSpent = peer.state == Peer.State.QUARANTINED || (peer.wasTried && peer.state == Peer.State.IDLE);
            boolean yields = crowd > crowdJoined || (isSpent && (crowd == crowdJoined || peer.subnet.equals(newcomer)));
            if (yields && crowd > largest && !peer.isPinned() && !peer.isInUse()) {
                evicted = peer;
                largest = crowd;
            }
        }
        return evicted;
    }

    /** How many peers in use, {@code except} aside, are in this network. */
    long use(Subnet subnet, @Nullable Peer except) {
        long count = 0;
        for (Peer peer : peers) {
            count += peer.isInUse() && !peer.equals(except) && peer.subnet.equals(subnet) ? 1 : 0;
        }
        return count;
    }

    private @Nullable Departure dueFor(Peer peer, Peer best, long nowNs) {
        long activeNs = nowNs - peer.markNs;
        double floor =
                Math.max(LOWEST_SCORE, LOWEST_SHARE_OF_BEST * best.score().value());
        if (peer.isStale) {
            return Departure.STALE;
        }
        if (activeNs >= settings.probation().toNanos() && peer.score().value() < floor) {
            return Departure.LOW_SCORE;
        }
        if (activeNs >= settings.tenure().toNanos()) {
            return Departure.TENURE;
        }
        return use(peer.subnet, peer) > 0 ? Departure.SAME_NETWORK : null;
    }

    /** Only a peer that gives nothing is worth less than the spread over networks. */
    private boolean keepsDiversity(Peer leaver, Departure reason, Peer challenger) {
        long gain = use(leaver.subnet, leaver) - use(challenger.subnet, leaver);
        return reason == Departure.STALE || gain > 0 || (gain == 0 && reason != Departure.SAME_NETWORK);
    }

    private Peer draw(List<Peer> entrants) {
        double lot = random.nextDouble()
                * entrants.stream().mapToDouble(Selection::weight).sum();
        for (Peer peer : entrants) {
            lot -= weight(peer);
            if (lot < 0) {
                return peer;
            }
        }
        return entrants.get(0);
    }

    private static double weight(Peer peer) {
        double score = peer.score().value();
        return score * score;
    }
}
