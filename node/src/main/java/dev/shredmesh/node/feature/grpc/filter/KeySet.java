package dev.shredmesh.node.feature.grpc.filter;

import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** An immutable set of keys in a few flat arrays, so that a million of them are nothing to the collector. */
public final class KeySet {
    public static final KeySet EMPTY = new KeySet(0);

    private static final int MAX_KEY_CHARS = 44;

    private final Keys keys;
    /** Open addressing, at most half full. A cell holds a key's place plus one. */
    private final int[] cells;

    private KeySet(int capacity) {
        keys = new Keys(capacity);
        cells = new int[BitUtil.findNextPositivePowerOfTwo(2 * capacity + 1)];
    }

    /** Throws {@link IllegalArgumentException}, with a reason that names the field. */
    public static KeySet parse(String field, List<String> base58Keys) {
        KeySet set = new KeySet(base58Keys.size());
        UnsafeBuffer key = new UnsafeBuffer(new byte[Pubkey.LENGTH]);
        for (int i = 0; i < base58Keys.size(); i++) {
            try {
                decode(base58Keys.get(i), key.byteArray());
                set.add(key);
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException(
                        field + "[" + i + "] is not a base58 public key: " + e.getMessage(), e);
            }
        }
        return set;
    }

    /** Of the 32 bytes at the buffer's start. */
    static KeySet of(DirectBuffer key) {
        KeySet set = new KeySet(1);
        set.add(key);
        return set;
    }

    public boolean isEmpty() {
        return keys.count() == 0;
    }

    public boolean containsAny(Keys others) {
        for (int i = 0; !isEmpty() && i < others.count(); i++) {
            if (contains(others, i)) {
                return true;
            }
        }
        return false;
    }

    /** Stops at the first key that is absent, so a huge set costs no more than a small one. */
    boolean isWithin(Keys others) {
        for (int i = 0; i < keys.count(); i++) {
            int j = 0;
            while (j < others.count() && !keys.isSame(i, others, j)) {
                j++;
            }
            if (j == others.count()) {
                return false;
            }
        }
        return true;
    }

    boolean contains(Keys others, int i) {
        return cells[cellOf(others, i)] != 0;
    }

    Keys keys() {
        return keys;
    }

    private static void decode(String base58, byte[] key) {
        if (base58.length() > MAX_KEY_CHARS) {
            throw new IllegalArgumentException("it is too long");
        }
        if (!Base58.decode(base58, key)) {
            throw new IllegalArgumentException("it does not have 32 bytes");
        }
    }

    private void add(DirectBuffer key) {
        keys.add(key, 0);
        int cell = cellOf(keys, keys.count() - 1);
        if (cells[cell] == 0) {
            cells[cell] = keys.count();
        } else {
            keys.removeLast();
        }
    }

    /** The key's cell, or the empty one where it would be. */
    private int cellOf(Keys others, int i) {
        int mask = cells.length - 1;
        int cell = others.hash(i) & mask;
        while (cells[cell] != 0 && !keys.isSame(cells[cell] - 1, others, i)) {
            cell = (cell + 1) & mask;
        }
        return cell;
    }
}
