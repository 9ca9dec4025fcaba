package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;

/** The file engines' counters. Only the loop writes them. */
public final class TransferCounters {
    public final Counter sentBytes;
    public final Counter receivedBytes;
    public final Counter parityBytes;
    public final Counter resumedBytes;
    public final Counter corruptChunks;
    public final Counter repairedChunks;
    public final Counter failedStripes;
    public final Counter retries;
    public final EnumCounters<SourceEvent> sourceEvents;
    public final EnumCounters<Failure.Kind> failures;
    public final EnumCounters<Failure.Kind> refusals;
    public final EnumCounters<TransferStatus.Kind> completed;

    /** What may befall a peer that a download draws on. */
    public enum SourceEvent {
        BAD_MANIFEST,
        STRIKE,
        BAN,
        BLOCK_ERROR,
        RECONNECT,
        STOLEN_BLOCK
    }

    public TransferCounters(Metrics metrics) {
        sentBytes = metrics.counter("sof_transfer_sent_bytes_total", "File bytes sent, as compressed, with parity");
        receivedBytes =
                metrics.counter("sof_transfer_received_bytes_total", "File bytes received, as compressed, with parity");
        parityBytes = metrics.counter("sof_transfer_parity_bytes_total", "Parity bytes sent");
        resumedBytes = metrics.counter(
                "sof_transfer_resumed_bytes_total", "File bytes that were already on disk here and needed no transfer");
        corruptChunks = metrics.counter(
                "sof_transfer_corrupt_chunks_total", "Chunks, blocks and parity shards that failed their hash");
        repairedChunks = metrics.counter("sof_transfer_repaired_chunks_total", "Chunks rebuilt from parity");
        failedStripes =
                metrics.counter("sof_transfer_failed_stripes_total", "Stripes that lost more than their parity");
        retries = metrics.counter("sof_transfer_retries_total", "Further attempts at a send");
        sourceEvents = metrics.counters(
                "sof_transfer_source_events_total",
                "What befell the peers that downloads drew on",
                "event",
                SourceEvent.class);
        failures = metrics.counters(
                "sof_transfer_failures_total", "Transfers that ended unfinished", "reason", Failure.Kind.class);
        refusals = metrics.counters(
                "sof_transfer_refusals_total",
                "Requests of peers that ended before they became a transfer",
                "reason",
                Failure.Kind.class);
        completed = metrics.counters(
                "sof_transfer_completed_total", "Transfers that completed", "kind", TransferStatus.Kind.class);
    }
}
