package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.ContactInfo;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * A live node of the cluster, as its own signed record describes it. It has proven, by a pong, that it holds {@code
 * gossip}, and every address is one that a peer may use.
 *
 * @param mesh present only if the node carries the shredmesh mark, and then always on the IP address of {@code gossip}
 * @param lowestSlot the oldest slot that it can repair; 0 if it has not said
 */
public record ClusterPeer(
        Pubkey key,
        InetSocketAddress gossip,
        @Nullable InetSocketAddress serveRepair,
        @Nullable InetSocketAddress mesh,
        long lowestSlot,
        @Nullable InetSocketAddress tvu) {

    /** Without a TVU socket. */
    public ClusterPeer(
            Pubkey key,
            InetSocketAddress gossip,
            @Nullable InetSocketAddress serveRepair,
            @Nullable InetSocketAddress mesh,
            long lowestSlot) {
        this(key, gossip, serveRepair, mesh, lowestSlot, null);
    }

    static ClusterPeer of(ContactInfo info, InetSocketAddress gossip, boolean allowPrivate) {
        InetSocketAddress mesh = info.socket(SocketKind.MESH, allowPrivate);
        // Nobody pings a mesh socket on our behalf, so only the address that ponged is believed.
        boolean isMarked = mesh != null
                && info.version().isShredmesh()
                && mesh.getAddress().equals(gossip.getAddress());
        return new ClusterPeer(
                info.origin(),
                gossip,
                info.socket(SocketKind.SERVE_REPAIR, allowPrivate),
                isMarked ? mesh : null,
                0,
                info.socket(SocketKind.TVU, allowPrivate));
    }

    ClusterPeer withLowestSlot(long slot) {
        return new ClusterPeer(key, gossip, serveRepair, mesh, slot, tvu);
    }
}
