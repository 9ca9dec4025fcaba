package dev.shredmesh.node.feature.repair;

import dev.shredmesh.gossip.cluster.ClusterPeer;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.repair.client.RepairPeer;
import dev.shredmesh.wire.leader.Stakes;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Joins the operator's repair peers with those of gossip, and gives each its stake. */
final class PeerDirectory {
    /** Mainnet's table changes all the time, and has thousands of peers. */
    private static final long MIN_AGE_NS = TimeUnit.SECONDS.toNanos(1);
    /** Stakes change with no notice. */
    private static final long MAX_AGE_NS = TimeUnit.SECONDS.toNanos(10);

    private final Supplier<Map<PeerAddress, InetSocketAddress>> fixed;
    private final Supplier<List<ClusterPeer>> cluster;
    private final Stakes stakes;
    private List<RepairPeer> listed = List.of();
    private Map<PeerAddress, InetSocketAddress> listedFixed = Map.of();
    private List<ClusterPeer> listedCluster = List.of();
    private long listedNs;

    PeerDirectory(
            Supplier<Map<PeerAddress, InetSocketAddress>> fixed,
            Supplier<List<ClusterPeer>> cluster,
            Stakes stakes,
            long nowNs) {
        this.fixed = fixed;
        this.cluster = cluster;
        this.stakes = stakes;
        this.listedNs = nowNs;
    }

    void ifChanged(long nowNs, Consumer<List<RepairPeer>> consumer) {
        long ageNs = nowNs - listedNs;
        if (ageNs < MIN_AGE_NS && !listed.isEmpty()) {
            return;
        }
        Map<PeerAddress, InetSocketAddress> named = fixed.get();
        List<ClusterPeer> gossiped = cluster.get();
        if (ageNs < MAX_AGE_NS && named.equals(listedFixed) && gossiped.equals(listedCluster)) {
            return;
        }
        List<RepairPeer> peers = new ArrayList<>();
        named.forEach((peer, address) -> peers.add(RepairPeer.fixed(peer.pubkey(), address)));
        for (ClusterPeer peer : gossiped) {
            InetSocketAddress address = peer.serveRepair();
            // Only the address of its gossip socket has ponged. Any other could be a bystander's.
            if (address != null && address.getAddress().equals(peer.gossip().getAddress())) {
                peers.add(new RepairPeer(peer.key(), address, stakes.lamportsOf(peer.key()), peer.lowestSlot(), false));
            }
        }
        listed = peers;
        listedFixed = named;
        listedCluster = gossiped;
        listedNs = nowNs;
        consumer.accept(peers);
    }
}
