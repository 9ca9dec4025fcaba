package dev.shredmesh.repair.client;

import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Whom to ask: the operator's fixed peers, and a sample of the others drawn by stake. A new peer costs a request and a
 * ping before it answers, so the sample is kept, and changes one member at a time: one that fails, or else the oldest.
 */
final class PeerSample {
    static final long ROTATE_NS = TimeUnit.SECONDS.toNanos(5);

    private final ClientSettings settings;
    private final RandomGenerator random;
    /** Oldest first. */
    private final List<PeerHealth> members = new ArrayList<>();

    private Map<Pubkey, RepairPeer> known = Map.of();
    private boolean isStale;
    private long rotatedNs;

    PeerSample(ClientSettings settings, RandomGenerator random, long nowNs) {
        this.settings = settings;
        this.random = random;
        this.rotatedNs = nowNs;
    }

    /** Of two entries for one key, the first counts. */
    void update(List<RepairPeer> peers) {
        Map<Pubkey, RepairPeer> byKey = new LinkedHashMap<>();
        peers.forEach(peer -> byKey.putIfAbsent(peer.key(), peer));
        known = byKey;
        members.removeIf(member -> !refresh(member));
        isStale = true;
    }

    boolean isEmpty() {
        return known.isEmpty();
    }

    int knownCount() {
        return known.size();
    }

    /** Call before choosing, in a tick that has something to ask. */
    void maintain(long nowNs) {
        if (isStale) {
            isStale = false;
            fill(nowNs);
        }
        if (known.size() == members.size()) {
            return;
        }
        PeerHealth leaving = firstSampled(PeerHealth::isFailing);
        if (leaving == null && nowNs - rotatedNs >= ROTATE_NS) {
            rotatedNs = nowNs;
            leaving = firstSampled(member -> true);
        }
        if (leaving != null) {
            draw(nowNs);
            members.remove(leaving);
        }
    }

    boolean hasRoom() {
        return members.stream().anyMatch(PeerHealth::hasRoom);
    }

    /** Whether some member may have the slot. */
    boolean covers(long slot) {
        return members.stream().anyMatch(member -> member.peer.lowestSlot() <= slot);
    }

    /** The best peer with room, but not the one that just missed. A slot that keeps missing asks each in turn. */
    @Nullable
    PeerHealth choose(long slot, Patience patience) {
        PeerHealth best = null;
        for (int i = 0; i < members.size(); i++) {
            PeerHealth member = members.get((i + patience.misses()) % members.size());
            if (!member.hasRoom() || member.peer.lowestSlot() > slot) {
                continue;
            }
            if (patience.isProbing()) {
                return member;
            }
            Pubkey avoided = patience.lastMissed();
            if (best == null
                    || best.peer.key().equals(avoided)
                    || (!member.peer.key().equals(avoided) && member.cost() < best.cost())) {
                best = member;
            }
        }
        return best;
    }

    @Nullable
    PeerHealth find(Pubkey key) {
        return members.stream()
                .filter(member -> member.peer.key().equals(key))
                .findFirst()
                .orElse(null);
    }

    List<ClientStatus.Peer> status() {
        return members.stream()
                .sorted(Comparator.comparingDouble(PeerHealth::cost))
                .map(PeerHealth::status)
                .toList();
    }

    private boolean refresh(PeerHealth member) {
        RepairPeer now = known.get(member.peer.key());
        if (now == null || !now.address().equals(member.peer.address())) {
            return false;
        }
        member.peer = now;
        return true;
    }

    private void fill(long nowNs) {
        int fixed = 0;
        for (RepairPeer peer : known.values()) {
            fixed += peer.isFixed() ? 1 : 0;
            if (peer.isFixed() && find(peer.key()) == null) {
                members.add(new PeerHealth(peer, settings.timeoutNs(), nowNs));
            }
        }
        while (members.size() < Math.min(known.size(), fixed + settings.peerSampleSize())) {
            draw(nowNs);
        }
    }

    private @Nullable PeerHealth firstSampled(Predicate<PeerHealth> test) {
        return members.stream()
                .filter(member -> !member.peer.isFixed() && test.test(member))
                .findFirst()
                .orElse(null);
    }

    /** Adds one of the peers outside the sample, of which there must be one. An unstaked peer weighs one lamport. */
    private void draw(long nowNs) {
        Set<Pubkey> taken = members.stream().map(member -> member.peer.key()).collect(Collectors.toSet());
        RepairPeer drawn = null;
        double total = 0;
        for (RepairPeer peer : known.values()) {
            if (!taken.contains(peer.key())) {
                double weight = Math.max(1.0, (double) peer.lamports());
                total += weight;
                drawn = random.nextDouble() * total <= weight ? peer : drawn;
            }
        }
        members.add(new PeerHealth(Objects.requireNonNull(drawn), settings.timeoutNs(), nowNs));
    }
}
