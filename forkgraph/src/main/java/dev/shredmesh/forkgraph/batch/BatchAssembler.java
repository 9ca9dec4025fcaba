package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import java.util.List;
import org.agrona.ExpandableDirectByteBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/** Joins the payloads of a whole batch, checks that they parse, and tells the listeners what they hold. */
final class BatchAssembler {
    /** Just under gRPC's usual message limit of 4 MiB. Leaders' batches have one to a few sets. */
    static final int MAX_SETS = 128;

    private static final int SLOTS_PER_LEADER = 4;
    private static final int UPDATE_PARENT_KIND = 2;

    private final MutableDirectBuffer record = new ExpandableDirectByteBuffer(1 << 17);
    private final Batch batch = new Batch();
    private final EntryCursor entries = new EntryCursor();
    private final PagePool pages;
    private final @Nullable BatchListener batches;
    private final EarlyDecoder early;
    private final BlockListener blocks;
    private final EnumCounters<BatchKind> emitted;
    private final EnumCounters<BatchFault> faults;
    private final Counter transactions;
    private final Counter unknownMarkers;
    private final Counter retractions;

    BatchAssembler(
            PagePool pages,
            @Nullable BatchListener batches,
            EarlyDecoder early,
            BlockListener blocks,
            Metrics metrics) {
        this.early = early;
        this.pages = pages;
        this.batches = batches;
        this.blocks = blocks;
        emitted = metrics.counters(
                "sof_stream_batches_total", "Batches that became whole, by what they hold.", "kind", BatchKind.class);
        faults = metrics.counters(
                "sof_stream_dropped_batches_total", "Whole batches that were not emitted.", "reason", BatchFault.class);
        transactions = metrics.counter(
                "sof_stream_transactions_total",
                "Transactions in emitted batches. Counted only while a plugin or gRPC reads them.");
        unknownMarkers = metrics.counter(
                "sof_stream_unknown_markers_total",
                "Markers of an unknown version or kind, which are passed on unread.");
        retractions = metrics.counter(
                "sof_stream_retractions_total", "UpdateParent markers that voided the start of a block.");
    }

    /** {@code run} holds the batch's sets, from the last to the first. */
    void assemble(SlotSets slot, List<FecSet> run, long arrivalNs) {
        FecSet last = run.get(0);
        last.isBatchRead = true;
        last.fault = run.size() > MAX_SETS ? BatchFault.OVERSIZED : emit(slot, run, arrivalNs);
        if (last.fault != null) {
            drop(last, last.fault);
        }
    }

    private void drop(FecSet last, BatchFault fault) {
        faults.increment(fault);
        // A prefix that was void or had lost a page has ended already.
        early.retract(last, EarlyRetraction.Cause.UNDECODABLE);
        if (batches != null && fault == BatchFault.EVICTED) {
            batches.onEvictedBatch(last.slot);
        } else if (batches != null && fault != BatchFault.VOID) {
            batches.onUndecodableBatch(last.slot);
        }
    }

    private @Nullable BatchFault emit(SlotSets slot, List<FecSet> run, long arrivalNs) {
        FecSet last = run.get(0);
        FecSet first = run.get(run.size() - 1);
        int end = Batch.HEADER_LENGTH;
        boolean isVerified = true;
        for (int i = run.size() - 1; i >= 0; i--) {
            FecSet set = run.get(i);
            if (set.page == null) {
                return BatchFault.EVICTED;
            }
            // With no listener pages hold only each set's start, and the first set's is all that a marker needs.
            end = batches != null || set == first ? set.page.copyTo(record, end) : end;
            isVerified &= set.isVerified;
            pages.spend(set.page);
        }
        int length = end - Batch.HEADER_LENGTH;
        BatchKind kind = BatchKind.of(record, Batch.HEADER_LENGTH, length);
        last.abandonsBlock = kind == BatchKind.EMPTY && length == Long.BYTES;
        BatchFault fault = kind == BatchKind.MARKER ? readMarker(slot, first, last, length) : null;
        if (fault != null) {
            return fault;
        }
        if (first.position == 0 && kind != BatchKind.MARKER) {
            blocks.onParent(slot.slot, new BlockRef(first.parentSlot, BlockId.of(first.chainedRoot)), false);
        }
        if (kind == BatchKind.ENTRIES && first.startIndex() < slot.voidBelow) {
            return BatchFault.VOID;
        }
        if (batches != null) {
            int count = kind == BatchKind.ENTRIES ? countTransactions(last, length) : 0;
            if (count < 0) {
                return BatchFault.MALFORMED;
            }
            Batch.describe(record, first, last, length, count, isVerified, arrivalNs);
            early.onBatch(first, last, batch.wrapRecord(record, 0));
            batches.onBatch(batch);
            transactions.add(count);
        }
        if (last.marker instanceof Marker.Footer) {
            blocks.onFooter(slot.slot, first.shredVersion, record, Batch.HEADER_LENGTH, length);
        }
        emitted.increment(kind);
        return null;
    }

    /** -1 if the entries do not parse. */
    private int countTransactions(FecSet last, int length) {
        return last.prefix != null
                ? last.prefix.transactionCount()
                : entries.wrap(record, Batch.HEADER_LENGTH, length).countTransactions();
    }

    private @Nullable BatchFault readMarker(SlotSets slot, FecSet first, FecSet last, int length) {
        Marker marker = Marker.read(record, Batch.HEADER_LENGTH, length);
        first.hidesParent = marker instanceof Marker.Unknown unknown
                ? first.position == 0 || unknown.kind() == UPDATE_PARENT_KIND
                : first.position == 0 && marker == null;
        if (marker == null) {
            return BatchFault.MALFORMED;
        }
        if (marker instanceof Marker.Header header) {
            if (first.position != 0 || header.parent().slot() != first.parentSlot) {
                return BatchFault.MISPLACED_MARKER;
            }
            blocks.onParent(slot.slot, header.parent(), false);
        } else if (marker instanceof Marker.UpdateParent update) {
            if (first.position == 0
                    || slot.slot % SLOTS_PER_LEADER != 0
                    || update.parent().slot() > first.parentSlot) {
                return BatchFault.MISPLACED_MARKER;
            }
            retract(slot, new Retraction(slot.slot, first.startIndex(), update.parent()));
        } else if (marker instanceof Marker.Unknown) {
            unknownMarkers.increment();
        }
        last.marker = marker;
        return null;
    }

    private void retract(SlotSets slot, Retraction retraction) {
        slot.voidBelow = Math.max(slot.voidBelow, retraction.beforeIndex());
        retractions.increment();
        early.retractBelow(slot, slot.voidBelow, EarlyRetraction.Cause.VOID);
        blocks.onParent(slot.slot, retraction.newParent(), true);
        if (batches != null) {
            batches.onRetraction(retraction);
        }
    }
}
