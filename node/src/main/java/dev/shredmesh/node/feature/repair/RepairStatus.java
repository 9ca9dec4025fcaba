package dev.shredmesh.node.feature.repair;

import dev.shredmesh.repair.client.ClientStatus;
import dev.shredmesh.repair.server.ServerSettings;
import dev.shredmesh.wire.metric.Metrics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The {@code repair} section of the status. A side that does not run says why, and has no figures. */
record RepairStatus(
        String client,
        @Nullable Asking asking,
        @Nullable List<ClientStatus.Peer> peers,
        String server,
        @Nullable Serving serving) {
    record Asking(
            int incompleteSlots,
            long repairedSlots,
            long abandonedSlots,
            long fetchedBlocks,
            long meshPulls,
            long requests,
            long replies,
            long timeouts,
            int outstanding,
            int knownPeers) {
        static Asking of(ClientStatus client, Metrics metrics) {
            return new Asking(
                    client.incompleteSlots(),
                    metrics.value("sof_repair_slots_total", "outcome", "repaired"),
                    metrics.value("sof_repair_slots_total", "outcome", "abandoned"),
                    metrics.value("sof_repair_blocks_total", "outcome", "fetched"),
                    metrics.value("sof_repair_mesh_pulls_total"),
                    metrics.value("sof_repair_requests_sent_total"),
                    metrics.value("sof_repair_replies_total"),
                    metrics.value("sof_repair_timeouts_total"),
                    client.outstanding(),
                    client.knownPeers());
        }
    }

    record Serving(
            long provenPeers,
            long requests,
            long responses,
            long cacheMisses,
            long rateLimited,
            long queueDrops,
            long errors,
            long bytes,
            long maxBytesPerSec) {
        static Serving of(ServerSettings settings, Metrics metrics) {
            return new Serving(
                    metrics.value("sof_repair_serve_proven_peers"),
                    metrics.value("sof_repair_serve_requests_enqueued_total"),
                    metrics.value("sof_repair_serve_responses_sent_total"),
                    metrics.value("sof_repair_serve_cache_misses_total"),
                    metrics.value("sof_repair_serve_rate_limited_total"),
                    metrics.value("sof_repair_serve_queue_drops_total"),
                    metrics.value("sof_repair_serve_errors_total"),
                    metrics.value("sof_repair_serve_sent_bytes_total"),
                    settings.bytesPerSec());
        }
    }
}
