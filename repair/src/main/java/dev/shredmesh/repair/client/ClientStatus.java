package dev.shredmesh.repair.client;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The client at one moment, for other threads.
 *
 * @param incompleteSlots those behind the slot lag that still lack data
 * @param sample the peers that requests go to now, best first
 */
public record ClientStatus(boolean stalled, int incompleteSlots, int outstanding, int knownPeers, List<Peer> sample) {
    /** The round trip is null until the peer has answered. */
    public record Peer(String key, String address, @Nullable Double roundTripMs, double hitRate) {}
}
