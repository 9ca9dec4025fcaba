package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.forkgraph.batch.EarlyRetraction.Cause;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.EntryStream;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayDeque;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Emits each transaction as soon as its batch has come, without a hole, as far as its last byte.
 *
 * <p>A {@link Prefix} follows the chained roots from set to set, and so stays in one version of the block. Where a leader
 * has signed two continuations it takes the first to come; the other's transactions go out when its batch is whole. A
 * prefix ends when one of its sets loses its page, so the pages bound how many there are and what they hold.
 */
final class EarlyDecoder {
    private final ArrayDeque<Prefix> unused = new ArrayDeque<>();
    private final BatchPrefix view = new BatchPrefix();
    private final UnsafeBuffer lateHeader = new UnsafeBuffer(new byte[BatchPrefix.HEADER_LENGTH]);
    private final EntryCursor lateEntries = new EntryCursor();
    private final BatchListener listener;
    private final Counter transactions;
    private final EnumCounters<Cause> retractions;
    private long nextSerial = 1;

    EarlyDecoder(BatchListener listener, Metrics metrics) {
        this.listener = listener;
        transactions = metrics.counter(
                "sof_stream_early_transactions_total",
                "Transactions emitted before their batch. Counted only while a plugin or gRPC asks for them.");
        retractions = metrics.counters(
                "sof_stream_early_retractions_total",
                "Batches whose early transactions were taken back.",
                "cause",
                Cause.class);
    }

    /** The set has a new shred. */
    void onShred(SlotSets slot, FecSet set, boolean endsBatch, long arrivalNs) {
        advance(slot, set, arrivalNs);
        if (endsBatch) {
            advanceAfter(slot, set, arrivalNs);
        }
    }

    /** The batch that this set ends is about to be emitted. If no prefix has read it, its transactions go out now. */
    void onBatch(FecSet first, FecSet last, Batch batch) {
        if (last.prefix != null) {
            release(last.prefix);
        } else if (batch.transactionCount() > 0 && listener.wantsEarlyTransactions()) {
            BatchPrefix.describeBatch(lateHeader, nextSerial++, first);
            for (lateEntries.wrap(batch.buffer(), batch.offset(), batch.length()); lateEntries.nextTransaction(); ) {
                BatchPrefix.describeTransaction(
                        lateHeader,
                        lateEntries.entryIndex(),
                        lateEntries.transactionIndex(),
                        batch.endIndex(),
                        batch.isVerified(),
                        batch.arrivalNs());
                listener.onEarlyTransaction(view.wrap(lateHeader, 0), lateEntries.transaction());
                transactions.increment();
            }
        }
    }

    /** Ends the prefix that has read from this set, if there is one. */
    void retract(FecSet set, Cause cause) {
        Prefix prefix = set.prefix;
        if (prefix == null) {
            return;
        }
        int count = prefix.entries.transactionCount();
        if (count > 0) {
            retractions.increment(cause);
            listener.onEarlyRetraction(
                    new EarlyRetraction(prefix.serial, set.slot, prefix.first().startIndex(), count, cause));
        }
        release(prefix);
    }

    /** Ends the prefixes of the slot's batches that start below this index. */
    void retractBelow(SlotSets slot, int index, Cause cause) {
        for (int position = 0; position < slot.positions(); position++) {
            for (FecSet set = slot.at(position); set != null && set.startIndex() < index; set = set.rival) {
                retract(set, cause);
            }
        }
    }

    private void advance(SlotSets slot, FecSet set, long arrivalNs) {
        if (set.prefix == null) {
            join(slot, set);
        }
        Prefix prefix = set.prefix;
        Page page = set.page;
        if (prefix == null || page == null || prefix.last() != set) {
            return;
        }
        while (prefix.leaf < ShredView.DATA_PER_SET && set.has(prefix.leaf)) {
            page.appendTo(prefix.entries, prefix.leaf++);
            emit(prefix, set, arrivalNs);
        }
        if (prefix.entries.isMalformed()) {
            retract(set, Cause.UNDECODABLE);
        } else if (set.isWhole() && !set.endsBatch) {
            advanceAfter(slot, set, arrivalNs);
        }
    }

    private void advanceAfter(SlotSets slot, FecSet set, long arrivalNs) {
        for (FecSet next = slot.at(set.position + 1); next != null; next = next.rival) {
            if (next.has(0) && next.follows(set)) {
                advance(slot, next, arrivalNs);
            }
        }
    }

    /** Begins a prefix if the set is known to open a batch, or brings in the one that waits at the end of the set before. */
    private void join(SlotSets slot, FecSet set) {
        if (set.hasBeenJoined || !set.has(0) || set.page == null) {
            return;
        }
        FecSet before = slot.before(set);
        if (set.position == 0 || (before != null && before.endsBatch)) {
            set.hasBeenJoined = true;
            if (set.startIndex() >= slot.voidBelow && !slot.isGivenUp && listener.wantsEarlyTransactions()) {
                (unused.isEmpty() ? new Prefix() : unused.pop()).begin(nextSerial++, set);
            }
        } else if (before != null && before.prefix != null && before.prefix.last() == before && before.isWhole()) {
            set.hasBeenJoined = true;
            if (before.prefix.sets.size() == BatchAssembler.MAX_SETS) {
                retract(before, Cause.UNDECODABLE);
            } else {
                before.prefix.enter(set);
            }
        }
    }

    private void emit(Prefix prefix, FecSet set, long arrivalNs) {
        EntryStream entries = prefix.entries;
        while (entries.nextTransaction()) {
            BatchPrefix.describeTransaction(
                    prefix.header,
                    entries.entryIndex(),
                    entries.transactionCount() - 1,
                    set.startIndex() + prefix.leaf,
                    prefix.isVerified && set.isVerified,
                    arrivalNs);
            listener.onEarlyTransaction(view.wrap(prefix.header, 0), entries.transaction());
            transactions.increment();
        }
    }

    private void release(Prefix prefix) {
        prefix.clear();
        unused.push(prefix);
    }
}
