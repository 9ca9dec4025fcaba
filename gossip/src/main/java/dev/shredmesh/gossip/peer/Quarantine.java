package dev.shredmesh.gossip.peer;

import java.util.LinkedHashMap;
import java.util.Map;

/** Keys and addresses that are shut out for a time. It outlasts a peer's place in the pool, so no flood can clear it. */
final class Quarantine {
    private static final int CAPACITY = 2048;

    private final Map<Object, Long> untilNs = new LinkedHashMap<>();

    void add(Peer peer, long endNs) {
        untilNs.put(peer.key(), endNs);
        untilNs.put(peer.address(), endNs);
        while (untilNs.size() > CAPACITY) {
            untilNs.remove(untilNs.keySet().iterator().next());
        }
    }

    /** Takes a key or an address. */
    boolean holds(Object name, long nowNs) {
        return untilNs.computeIfPresent(name, (unused, endNs) -> nowNs - endNs < 0 ? endNs : null) != null;
    }
}
