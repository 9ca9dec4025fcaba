package dev.shredmesh.gossip.cluster;

/**
 * The bounds of one gossip node.
 *
 * @param allowPrivate whether peers may have private and loopback addresses
 * @param cargoValuesPerSec how many votes and other values that this node does not read it verifies and passes on
 * @param cargoBytes how much of that cargo it keeps for pull requests
 */
public record GossipSettings(boolean allowPrivate, int maxPeers, int cargoValuesPerSec, long cargoBytes) {
    public static final GossipSettings DEFAULT = new GossipSettings(false, 16_384, 500, 8 << 20);
}
