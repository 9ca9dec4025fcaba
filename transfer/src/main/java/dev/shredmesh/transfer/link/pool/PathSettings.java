package dev.shredmesh.transfer.link.pool;

/**
 * How a node finds paths to its peers.
 *
 * @param maxCarriers reservations that it keeps by itself, the configured carriers included
 * @param maxPeersPerCarrier peers on one carrier that the operator did not name
 * @param minSources sources that must name a carrier which the operator did not
 * @param inboundCapPrivate peers that may have dialled a node that is not public
 * @param allowPrivate whether private and loopback addresses that others name may be used
 */
public record PathSettings(
        int maxCarriers,
        int maxPeersPerCarrier,
        int minSources,
        int inboundCapPrivate,
        boolean allowPrivate,
        boolean punchHoles) {
    public static final PathSettings DEFAULTS = new PathSettings(4, 1, 2, 8, false, true);
}
