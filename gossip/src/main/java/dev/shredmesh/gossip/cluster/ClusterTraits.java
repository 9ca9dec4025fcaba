package dev.shredmesh.gossip.cluster;

import dev.shredmesh.wire.net.Addresses;
import java.net.InetAddress;
import java.util.Optional;
import java.util.Set;

/**
 * Where a test cluster differs from a public one.
 *
 * @param isPrivate its members have private or loopback addresses
 * @param dedupesTvu Turbine serves one node on each IP address, as on all but development clusters
 */
public record ClusterTraits(boolean isPrivate, boolean dedupesTvu) {
    public static final ClusterTraits PUBLIC = new ClusterTraits(false, true);

    /** Of mainnet-beta, testnet and devnet. */
    private static final Set<String> PUBLIC_GENESIS_HASHES = Set.of(
            "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d",
            "4uhcVJyU9pJkvQyS88uRDiswHXSCkY3zQawwpjk2NsNY",
            "EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG");

    /**
     * No protocol tells a cluster's type, so it is judged by the address at which the cluster sees us, and by its
     * genesis if that is known. A wrong "development" can take a neighbour's feed, so that needs both.
     */
    public static ClusterTraits of(InetAddress ownIp, Optional<String> genesisHash) {
        boolean isPrivate = Addresses.isPrivate(ownIp)
                && genesisHash.filter(PUBLIC_GENESIS_HASHES::contains).isEmpty();
        return new ClusterTraits(isPrivate, !isPrivate || genesisHash.isEmpty());
    }
}
