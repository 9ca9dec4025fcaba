package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;

/** Why a datagram on the mesh socket was not acted on. The names, in lower case, are metric labels. */
enum Rejection {
    MALFORMED,
    OTHER_VERSION,
    UNKNOWN_SESSION,
    /** A shred from an upstream that was not asked for that kind. */
    UNASKED,
    BAD_HOPS,
    BAD_COOKIE,
    BAD_SIGNATURE,
    BAD_SEAL,
    REPLAYED,
    WRONG_ADDRESS,
    RATE_LIMITED;

    static EnumCounters<Rejection> counters(Metrics metrics) {
        return metrics.counters(
                "sof_mesh_rejected_packets_total",
                "Datagrams on the mesh socket that were not acted on.",
                "reason",
                Rejection.class);
    }
}
