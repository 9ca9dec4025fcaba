package dev.shredmesh.repair.client;

import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;

/** What the client counts. */
final class ClientCounters {
    final Counter sent;
    final EnumCounters<RequestKind> kinds;
    final Counter sendErrors;
    final Counter replies;
    final Counter pongs;
    final EnumCounters<Ignored> ignored;
    final Counter timeouts;
    final Counter pulls;
    final EnumCounters<Outcome> slots;
    final Counter sightingDrops;

    enum Ignored {
        MALFORMED,
        UNKNOWN_NONCE,
        WRONG_SHRED,
        UNWANTED_PING,
        BAD_PROOF
    }

    enum Outcome {
        STREAMED,
        REPAIRED,
        ABANDONED
    }

    ClientCounters(Metrics metrics) {
        sent = metrics.counter("sof_repair_requests_sent_total", "Repair requests sent.");
        kinds = metrics.counters(
                "sof_repair_requests_by_kind_total", "Repair requests sent, by kind.", "kind", RequestKind.class);
        sendErrors =
                metrics.counter("sof_repair_send_errors_total", "Repair requests and pongs that the socket refused.");
        replies = metrics.counter(
                "sof_repair_replies_total", "Repair replies that fitted a request, and went on to be verified.");
        pongs = metrics.counter("sof_repair_pongs_sent_total", "Pings of repair servers that were answered.");
        ignored = metrics.counters(
                "sof_repair_ignored_packets_total",
                "Datagrams that the repair client had not asked for.",
                "reason",
                Ignored.class);
        timeouts =
                metrics.counter("sof_repair_timeouts_total", "Repair requests that brought no genuine shred in time.");
        pulls = metrics.counter(
                "sof_repair_mesh_pulls_total", "Gaps that were asked of the mesh before any validator.");
        slots = metrics.counters(
                "sof_repair_slots_total",
                "Slots that the repair client is done with: whole from the stream, repaired, or given up.",
                "outcome",
                Outcome.class);
        sightingDrops = metrics.counter(
                "sof_repair_sighting_drops_total", "Admitted shreds that the repair client was too busy to hear of.");
    }
}
