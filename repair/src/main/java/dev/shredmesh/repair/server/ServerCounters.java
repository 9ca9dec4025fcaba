package dev.shredmesh.repair.server;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import java.util.Arrays;
import java.util.function.IntSupplier;

/** The seven counters that SOF also has, and the detail behind them. */
final class ServerCounters {
    final Counter enqueued;
    final Counter handled;
    final Counter responses;
    final Counter misses;
    final Counter bytes;
    final Counter pings;
    final Counter checks;
    private final EnumCounters<Refusal> refusals;

    ServerCounters(Metrics metrics, IntSupplier provenPeers) {
        metrics.gauge(
                "sof_repair_serve_proven_peers",
                "Pairs of key and address that have answered the repair server's ping.",
                provenPeers::getAsInt);
        enqueued = metrics.counter(
                "sof_repair_serve_requests_enqueued_total", "Repair requests of proven peers that were queued.");
        handled = metrics.counter(
                "sof_repair_serve_requests_handled_total", "Queued repair requests that were looked up in the cache.");
        responses = metrics.counter(
                "sof_repair_serve_responses_sent_total", "Shreds and proofs sent in answer to repair requests.");
        misses = metrics.counter(
                "sof_repair_serve_cache_misses_total", "Repair requests for what the cache did not hold.");
        bytes = metrics.counter("sof_repair_serve_sent_bytes_total", "Bytes of the repair server's replies and pings.");
        pings = metrics.counter("sof_repair_serve_pings_sent_total", "Pings sent to repair clients.");
        checks = metrics.counter(
                "sof_repair_serve_signature_checks_total", "Signatures that the repair server checked.");
        refusals = metrics.counters(
                "sof_repair_serve_refusals_total",
                "Datagrams that the repair server refused.",
                "reason",
                Refusal.class);
        sum(
                metrics,
                Refusal.Group.RATE_LIMITED,
                "sof_repair_serve_rate_limited_total",
                "Repair requests beyond a budget.");
        sum(
                metrics,
                Refusal.Group.ERROR,
                "sof_repair_serve_errors_total",
                "Invalid or unsupported datagrams to the repair server, and replies that it could not send.");
        sum(
                metrics,
                Refusal.Group.QUEUE,
                "sof_repair_serve_queue_drops_total",
                "Repair requests shed from a full queue.");
    }

    void refuse(Refusal reason) {
        refusals.increment(reason);
    }

    private void sum(Metrics metrics, Refusal.Group group, String name, String help) {
        metrics.family(name, help, Metrics.Kind.COUNTER, samples -> Arrays.stream(Refusal.values())
                .filter(reason -> reason.group == group)
                .forEach(reason -> samples.add((double) refusals.of(reason).get())));
    }
}
