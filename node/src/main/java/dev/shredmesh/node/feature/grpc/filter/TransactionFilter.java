package dev.shredmesh.node.feature.grpc.filter;

import dev.shredmesh.wire.entry.TransactionView;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One of Yellowstone's transaction filters. Every condition that is set must hold; null and empty are not set.
 *
 * @param cuckoo widens {@code include}: a key in either will do
 */
public record TransactionFilter(
        @Nullable Boolean vote,
        @Nullable DirectBuffer signature,
        KeySet include,
        @Nullable CuckooFilter cuckoo,
        KeySet exclude,
        KeySet required) {

    public boolean passes(ResolvedTransaction transaction) {
        return (vote == null || vote == transaction.isVote())
                && (signature == null || isFirstSignature(signature, transaction.view()))
                && required.isWithin(transaction.keys())
                && isIncluded(transaction.keys())
                && !exclude.containsAny(transaction.keys());
    }

    /** Whether only transactions with certain keys or a certain signature can pass, so that the index need not show it the others. */
    public boolean isIndexed() {
        return !anchors().isEmpty();
    }

    /** Whatever passes has one of these keys, unless there are none. A signature's first half counts as a key. */
    KeySet anchors() {
        if (signature != null) {
            return KeySet.of(signature);
        }
        return cuckoo == null && !include.isEmpty() ? include : required;
    }

    private boolean isIncluded(Keys keys) {
        return cuckoo == null
                ? include.isEmpty() || include.containsAny(keys)
                : include.containsAny(keys) || cuckoo.containsAny(keys);
    }

    private static boolean isFirstSignature(DirectBuffer signature, TransactionView view) {
        for (int at = 0; at < signature.capacity(); at += Long.BYTES) {
            if (signature.getLong(at) != view.buffer().getLong(view.signatureOffset(0) + at)) {
                return false;
            }
        }
        return true;
    }
}
