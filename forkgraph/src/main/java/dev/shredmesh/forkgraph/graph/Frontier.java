package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.key.Pubkey;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Where the cluster is: the highest slot that two different leaders have each reached, so that one leader cannot move it
 * by signing its own future slots. Until three leaders have been heard, as on a test cluster, it is the highest slot.
 * It starts over when it has stood still for a minute.
 */
final class Frontier {
    static final long LAPSE_NS = TimeUnit.SECONDS.toNanos(60);

    private static final int QUORUM = 3;

    private final Set<Pubkey> heard = new HashSet<>();
    private @Nullable Pubkey topLeader;
    private long topSlot = Slot.UNKNOWN;
    private long secondSlot = Slot.UNKNOWN;
    private long movedNs;

    long slot() {
        return heard.size() < QUORUM ? topSlot : secondSlot;
    }

    void observe(long slot, @Nullable Pubkey leader, long nowNs) {
        if (nowNs - movedNs > LAPSE_NS) {
            heard.clear();
            topSlot = Slot.UNKNOWN;
            secondSlot = Slot.UNKNOWN;
        }
        long before = slot();
        if (leader != null && heard.size() < QUORUM) {
            heard.add(leader);
        }
        // A slot with no known leader came from a trusted feed, and needs no second witness.
        if (leader == null || !leader.equals(topLeader)) {
            secondSlot = Math.max(secondSlot, Math.min(slot, topSlot));
        }
        if (slot > topSlot) {
            topSlot = slot;
            topLeader = leader;
        }
        if (slot() != before) {
            movedNs = nowNs;
        }
    }
}
