package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.key.Pubkey;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Verified records whose gossip socket has yet to pong. Validators discard these and wait for the next renewal; keeping
 * them lists a node one round trip after it is first heard of.
 */
final class WaitingRoom {
    private static final int CAPACITY = 4_096;

    private final Map<Pubkey, Applicant> byKey = new LinkedHashMap<>();
    private final Traffic traffic;

    record Applicant(ClusterPeer peer, StoredValue contact, boolean isNeighbour) {}

    WaitingRoom(Traffic traffic) {
        this.traffic = traffic;
    }

    @Nullable
    Applicant get(Pubkey key) {
        return byKey.get(key);
    }

    void add(Applicant applicant) {
        remove(applicant.peer.key());
        if (byKey.size() == CAPACITY) {
            remove(byKey.keySet().iterator().next());
            traffic.drop(Drop.WAITING_ROOM_FULL);
        }
        byKey.put(applicant.peer.key(), applicant);
    }

    void remove(Pubkey key) {
        byKey.remove(key);
    }

    void expire(Predicate<StoredValue> isTooOld) {
        byKey.values().removeIf(applicant -> isTooOld.test(applicant.contact));
    }
}
