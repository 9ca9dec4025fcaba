package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.Advert;
import dev.shredmesh.gossip.cluster.EntrypointVote;
import dev.shredmesh.gossip.cluster.GossipView;
import dev.shredmesh.gossip.cluster.Phase;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The {@code gossip} section of the status.
 *
 * @param advertised ports by the socket's name
 * @param entrypointsUnmet those at whose address no live peer is known
 */
record ClusterReport(
        String phase,
        @Nullable String publicIp,
        @Nullable Integer shredVersion,
        Map<String, Integer> advertised,
        @Nullable Pubkey tvuWithheldFor,
        int peers,
        long meshPeers,
        long repairPeers,
        int values,
        List<String> entrypointsUnmet) {

    static ClusterReport of(GossipView view) {
        Advert advert = view.advert();
        Map<String, Integer> ports = new TreeMap<>();
        if (advert != null && view.phase() == Phase.ANNOUNCED) {
            advert.ports().forEach((kind, port) -> ports.put(Metrics.labelOf(kind), port));
        }
        return new ClusterReport(
                Metrics.labelOf(view.phase()),
                advert == null ? null : advert.ip().getHostAddress(),
                advert == null || (advert.shredVersion() == EntrypointVote.NO_VERSION && view.isCutOff())
                        ? null
                        : advert.shredVersion(),
                ports,
                view.tvuNeighbour(),
                view.peers().size(),
                view.meshPeers(),
                view.repairPeers(),
                view.values(),
                view.unmetEntrypoints().stream().map(Addresses::format).toList());
    }
}
