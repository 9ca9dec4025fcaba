package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a gossip node knew at its last tick. Immutable.
 *
 * @param peers the same list for as long as nothing in it changes
 * @param advert as announced, so without a TVU socket that is withheld
 * @param tvuNeighbour the node to which ours gives way
 * @param unmetEntrypoints those at whose address no live peer is known
 */
public record GossipView(
        Phase phase,
        List<ClusterPeer> peers,
        @Nullable Advert advert,
        @Nullable Pubkey tvuNeighbour,
        List<InetSocketAddress> unmetEntrypoints,
        int values,
        long valueBytes) {
    public static final GossipView EMPTY = new GossipView(Phase.WAITING, List.of(), null, null, List.of(), 0, 0);

    /** Whether it has entrypoints, but knows no peer. */
    public boolean isCutOff() {
        return peers.isEmpty() && !unmetEntrypoints.isEmpty();
    }

    public long meshPeers() {
        return peers.stream().filter(peer -> peer.mesh() != null).count();
    }

    public long repairPeers() {
        return peers.stream().filter(peer -> peer.serveRepair() != null).count();
    }
}
