package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.key.Pubkey;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * A live node of the cluster, as its own signed record describes it. Every address is one that a peer may use.
 *
 * @param mesh present only if the node carries the shredmesh mark, and then always on the IP address of {@code gossip}
 * @param lowestSlot the oldest slot that it can repair; 0 if it has not said
 * @param ponged whether it has proven, by a pong, that it holds {@code gossip}. Send nothing to a peer that has not
 */
public record ClusterPeer(
        Pubkey key,
        InetSocketAddress gossip,
        @Nullable InetSocketAddress serveRepair,
        @Nullable InetSocketAddress mesh,
        long lowestSlot,
        boolean ponged) {}
