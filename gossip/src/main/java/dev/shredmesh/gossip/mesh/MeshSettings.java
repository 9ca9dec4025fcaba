package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import java.time.Duration;
import java.util.Set;

/**
 * The switches and limits of one node's part in the mesh.
 *
 * @param isStreaming whether shreds are streamed at all, in or out
 * @param isGating whether strangers are denied what may have come from a private feed
 * @param canVerify whether leaders are known. Without them no shred is asked for
 * @param refresh how often a lease is renewed; it lasts three times as long
 * @param allowlist keys that are served first and ungated
 */
public record MeshSettings(
        boolean isStreaming,
        boolean isGating,
        boolean canVerify,
        Duration refresh,
        int upstreams,
        int candidates,
        int maxPeersPerIp,
        Set<Pubkey> allowlist,
        StreamLimits stream,
        long pullBytesPerSec) {
    public static final int MAX_UPSTREAMS = 8;
    public static final int MAX_FIXED_PEERS = 8;

    public static final MeshSettings DEFAULTS = new MeshSettings(
            true, true, true, Duration.ofSeconds(2), 3, 64, 2, Set.of(), StreamLimits.DEFAULTS, 12_000_000);
}
