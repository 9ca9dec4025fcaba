package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.MeshSettings;
import dev.shredmesh.gossip.mesh.StreamLimits;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.settings.PeerAddress;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.key.Pubkey;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The {@code SOF_MESH_*} and {@code SOF_UDP_RELAY_*} settings. */
record MeshFeatureSettings(List<PeerAddress> peers, List<Pubkey> sought, MeshSettings mesh) {
    static final String PEERS = "SOF_MESH_PEERS";
    static final Set<String> RELOADABLE = Set.of(
            "SOF_ALLOWLIST",
            "SOF_MESH_PULL_MAX_BYTES_PER_SEC",
            "SOF_UDP_RELAY_FANOUT",
            "SOF_UDP_RELAY_MAX_PEERS_PER_IP",
            "SOF_UDP_RELAY_MAX_SENDS_PER_SEC",
            "SOF_UDP_RELAY_MAX_SENDS_PER_PEER_PER_SEC",
            "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS",
            "SOF_UDP_RELAY_SEND_ERROR_BACKOFF_MS",
            "SOF_UDP_RELAY_SEND_ERROR_BACKOFF_THRESHOLD");

    private static final long MAX_SENDS_PER_SEC = 100_000_000;

    private record Named(Pubkey key, Optional<PeerAddress> address) {
        static Named parse(String text) {
            if (text.matches("\\w+")) {
                return new Named(Values.pubkey(text), Optional.empty());
            }
            PeerAddress peer = PeerAddress.parse(text);
            return new Named(peer.pubkey(), Optional.of(peer));
        }
    }

    static MeshFeatureSettings of(Settings settings, NetworkSettings network, boolean canVerify) {
        List<Named> peers = settings.list(
                PEERS,
                "",
                Named::parse,
                "Fixed upstreams, as PUBKEY@HOST:PORT; at most 8. A PUBKEY alone is found by gossip or through a relay.");
        if (peers.size() > MeshSettings.MAX_FIXED_PEERS) {
            throw settings.invalid(PEERS, "expected at most " + MeshSettings.MAX_FIXED_PEERS + " peers");
        }
        if (peers.stream().map(Named::key).distinct().count() < peers.size()) {
            throw settings.invalid(PEERS, "expected one address for each key");
        }
        MeshSettings usual = MeshSettings.DEFAULTS;
        return new MeshFeatureSettings(
                peers.stream().flatMap(peer -> peer.address.stream()).toList(),
                peers.stream()
                        .filter(peer -> peer.address.isEmpty())
                        .map(Named::key)
                        .toList(),
                new MeshSettings(
                        settings.bool(
                                "SOF_UDP_RELAY_ENABLED",
                                true,
                                "The mesh stream, in and out; an emergency switch. Pulls go on."),
                        settings.bool(
                                "SOF_UDP_RELAY_REQUIRE_TURBINE_SOURCE_PORTS",
                                true,
                                "Source gating: strangers are streamed only what came from Turbine or the mesh."),
                        canVerify,
                        Duration.ofMillis(settings.longValue(
                                "SOF_UDP_RELAY_REFRESH_MS",
                                usual.refresh().toMillis(),
                                10,
                                600_000,
                                "How often leases are renewed and candidates are read from gossip.")),
                        settings.integer(
                                "SOF_MESH_UPSTREAMS",
                                usual.upstreams(),
                                0,
                                MeshSettings.MAX_UPSTREAMS,
                                "Upstreams to keep; gossip fills the places that SOF_MESH_PEERS leaves."),
                        settings.integer(
                                "SOF_UDP_RELAY_PEER_CANDIDATES",
                                usual.candidates(),
                                1,
                                1024,
                                "Nodes from gossip that are kept as possible upstreams."),
                        settings.integer(
                                "SOF_UDP_RELAY_MAX_PEERS_PER_IP",
                                usual.maxPeersPerIp(),
                                1,
                                1024,
                                "Subscribers on one IPv4 address or IPv6 /64."),
                        network.allowlist(),
                        limits(settings),
                        settings.bytes(
                                "SOF_MESH_PULL_MAX_BYTES_PER_SEC",
                                usual.pullBytesPerSec(),
                                0,
                                10_000_000_000L,
                                "What pulls may take from the cache; one peer gets a quarter of it.")));
    }

    private static StreamLimits limits(Settings settings) {
        StreamLimits usual = StreamLimits.DEFAULTS;
        return new StreamLimits(
                settings.integer(
                        "SOF_UDP_RELAY_FANOUT",
                        usual.fanout(),
                        0,
                        StreamLimits.MAX_FANOUT,
                        "Subscribers that are streamed to; at most 200."),
                settings.longValue(
                        "SOF_UDP_RELAY_MAX_SENDS_PER_SEC",
                        usual.sendsPerSec(),
                        0,
                        MAX_SENDS_PER_SEC,
                        "Shreds streamed to all subscribers together."),
                settings.longValue(
                        "SOF_UDP_RELAY_MAX_SENDS_PER_PEER_PER_SEC",
                        usual.sendsPerPeerPerSec(),
                        1,
                        MAX_SENDS_PER_SEC,
                        "Shreds streamed to one subscriber."),
                settings.integer(
                        "SOF_UDP_RELAY_SEND_ERROR_BACKOFF_THRESHOLD",
                        usual.errorThreshold(),
                        1,
                        1_000_000,
                        "Failed sends in a row after which a subscriber is left out for a while."),
                Duration.ofMillis(settings.longValue(
                        "SOF_UDP_RELAY_SEND_ERROR_BACKOFF_MS",
                        usual.errorBackoff().toMillis(),
                        0,
                        600_000,
                        "How long it is left out.")));
    }
}
