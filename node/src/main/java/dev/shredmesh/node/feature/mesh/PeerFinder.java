package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.cluster.ClusterPeer;
import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.node.host.NamedPeers;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Tells the mesh whom the operator named, and whom gossip marks as a shredmesh node. */
final class PeerFinder implements Mailbox.Call {
    private static final long SEEK_INTERVAL_NS = TimeUnit.SECONDS.toNanos(3);

    private final NamedPeers fixed;
    private final List<Pubkey> sought;
    private final Supplier<List<ClusterPeer>> cluster;
    private long nextSeekNs = System.nanoTime();

    /** The sought peers were named without an address: gossip may have one, or else a hole must be punched. */
    PeerFinder(NamedPeers fixed, List<Pubkey> sought, Supplier<List<ClusterPeer>> cluster) {
        this.fixed = fixed;
        this.sought = sought;
        this.cluster = cluster;
    }

    @Override
    public void run(Mesh mesh, long nowNs) {
        fixed.addresses().forEach((peer, address) -> mesh.pin(peer.pubkey(), address, nowNs));
        List<ClusterPeer> marked = cluster.get().stream()
                .filter(peer -> peer.mesh() != null)
                .collect(Collectors.toCollection(ArrayList::new));
        // Where gossip has more than a node can hold, different nodes must not keep the same ones.
        Collections.shuffle(marked);
        for (ClusterPeer peer : marked) {
            InetSocketAddress address = Objects.requireNonNull(peer.mesh());
            if (sought.contains(peer.key())) {
                mesh.pin(peer.key(), address, nowNs);
            } else {
                mesh.discover(peer.key(), address, nowNs);
            }
        }
        if (nowNs - nextSeekNs >= 0) {
            nextSeekNs = nowNs + SEEK_INTERVAL_NS;
            sought.forEach(mesh::seek);
        }
    }
}
