package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.agrona.collections.LongHashSet;
import org.agrona.concurrent.UnsafeBuffer;

/** Passes the transactions that have one of these among their static account keys; with no keys, all. */
final class KeyFilter {
    static final KeyFilter ALL = new KeyFilter(List.of());
    static final int MAX_KEYS = 4096;

    private static final int MAX_KEY_CHARS = 44;

    private final Set<Pubkey> keys = new HashSet<>();
    /** Each key's first eight bytes, which turn most keys away with no allocation. */
    private final LongHashSet prefixes = new LongHashSet();

    /** Throws {@link IllegalArgumentException}, with a reason for the client. */
    KeyFilter(List<String> base58Keys) {
        if (base58Keys.size() > MAX_KEYS) {
            throw new IllegalArgumentException(
                    "account_keys has " + base58Keys.size() + " keys; at most " + MAX_KEYS + " are allowed");
        }
        for (int i = 0; i < base58Keys.size(); i++) {
            Pubkey key = parse(base58Keys.get(i), i);
            keys.add(key);
            prefixes.add(new UnsafeBuffer(key.toBytes()).getLong(0));
        }
    }

    boolean passes(TransactionView transaction) {
        if (keys.isEmpty()) {
            return true;
        }
        for (int i = 0; i < transaction.keyCount(); i++) {
            if (prefixes.contains(transaction.buffer().getLong(transaction.keyOffset(i)))
                    && keys.contains(transaction.key(i))) {
                return true;
            }
        }
        return false;
    }

    private static Pubkey parse(String text, int index) {
        try {
            if (text.length() > MAX_KEY_CHARS) {
                throw new IllegalArgumentException("it is too long");
            }
            return Pubkey.parse(text);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "account_keys[" + index + "] is not a base58 public key: " + e.getMessage(), e);
        }
    }
}
