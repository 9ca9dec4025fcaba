package dev.shredmesh.node.feature.grpc.update;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayList;
import java.util.List;
import org.agrona.collections.Int2IntHashMap;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Gives each transaction of a slot an index of its own. Yellowstone cannot take a transaction back, so those of a
 * retracted batch are remembered, and do not go out again if the batch becomes whole after all.
 */
final class Numbering {
    static final int SENT_BEFORE = -1;

    /** No shred holds this many transactions, so the indexes of two batches never meet. */
    private static final int INDEXES_PER_SHRED = 16;
    /** A second version of a batch is numbered above all first versions. */
    private static final int INDEXES_PER_VERSION = INDEXES_PER_SHRED * ShredView.INDEX_LIMIT;

    /** How many indexes are taken, by the first one of each version of a batch. */
    private final Int2IntHashMap taken = new Int2IntHashMap(0);

    private final List<Prefix> open = new ArrayList<>();
    private final List<Prefix> retracted = new ArrayList<>();

    /** The start of each transaction's signature tells a repeat from a rival version, which may have the same start. */
    private record Prefix(long serial, int startShred, LongArrayList signatures) {}

    int indexOf(BatchPrefix batch, int place, TransactionView transaction) {
        long signature = transaction.buffer().getLong(transaction.signatureOffset(0));
        Prefix prefix = find(batch.serial());
        if (prefix == null) {
            prefix = new Prefix(batch.serial(), batch.startIndex(), new LongArrayList());
            open.add(prefix);
        }
        prefix.signatures.addLong(signature);
        if (wasRetracted(batch.startIndex(), place, signature)) {
            return SENT_BEFORE;
        }
        int first = batch.startIndex() * INDEXES_PER_SHRED;
        while (taken.get(first) > place) {
            first += INDEXES_PER_VERSION;
        }
        taken.put(first, place + 1);
        return first + place;
    }

    void onRetraction(EarlyRetraction retraction) {
        Prefix prefix = find(retraction.serial());
        if (prefix != null) {
            open.remove(prefix);
            if (retraction.cause() == EarlyRetraction.Cause.INCOMPLETE) {
                retracted.add(prefix);
            }
        }
    }

    void onBatch(Batch batch) {
        for (int i = open.size() - 1; i >= 0; i--) {
            Prefix prefix = open.get(i);
            if (prefix.startShred == batch.startIndex() && prefix.signatures.size() == batch.transactionCount()) {
                open.remove(i);
                return;
            }
        }
    }

    private @Nullable Prefix find(long serial) {
        for (int i = open.size() - 1; i >= 0; i--) {
            if (open.get(i).serial == serial) {
                return open.get(i);
            }
        }
        return null;
    }

    private boolean wasRetracted(int startShred, int place, long signature) {
        for (int i = 0; i < retracted.size(); i++) {
            Prefix prefix = retracted.get(i);
            if (prefix.startShred == startShred
                    && place < prefix.signatures.size()
                    && prefix.signatures.getLong(place) == signature) {
                return true;
            }
        }
        return false;
    }
}
