package dev.shredmesh.gossip.mesh;

import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in the mesh at one moment.
 *
 * @param candidates the nodes that are known and not in use
 * @param streamed shreds sent to subscribers
 * @param served shreds sent in answer to pulls
 * @param pulled shreds that upstreams sent in answer to this node's pulls
 */
public record MeshStatus(
        int freeSeats,
        long maxSendsPerSec,
        int candidates,
        int quarantined,
        long streamed,
        long rateLimited,
        long loopDrops,
        long served,
        double cacheHitRatio,
        long pulled,
        List<UpstreamRow> upstreams,
        List<SubscriberRow> subscribers) {

    /** A peer that serves this node, or that the operator named. {@code flow} is null until it is connected. */
    public record UpstreamRow(
            Pubkey key,
            String address,
            Peer.State state,
            @Nullable Flow flow,
            double score,
            double firstShare,
            double loss,
            double roundTripMs,
            long shreds,
            long badShreds,
            int freeSeats) {}

    /** A peer that this node serves. */
    public record SubscriberRow(
            Pubkey key, String address, boolean allowlisted, Flow flow, long streamed, long served, int freeSeats) {}
}
