package dev.shredmesh.forkgraph.plugin;

import dev.shredmesh.wire.key.Pubkey;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * The addresses that a transaction loads from lookup tables: the writable ones of all its tables, and then the read-only
 * ones. An instruction's account index {@code keyCount() + i} means address {@code i}. Make one, and use it again.
 */
public final class LoadedAddresses {
    private final MutableDirectBuffer keys = new ExpandableArrayBuffer(64 * Pubkey.LENGTH);
    private int count;
    private int writableCount;

    public int count() {
        return count;
    }

    /** The addresses below this index are the writable ones. */
    public int writableCount() {
        return writableCount;
    }

    public DirectBuffer buffer() {
        return keys;
    }

    /** Into {@link #buffer()}. */
    public int keyOffset(int i) {
        return Objects.checkIndex(i, count) * Pubkey.LENGTH;
    }

    public Pubkey key(int i) {
        return Pubkey.read(keys, keyOffset(i));
    }

    public boolean hasKey(Pubkey key) {
        for (int i = 0; i < count; i++) {
            if (key.isAt(keys, i * Pubkey.LENGTH)) {
                return true;
            }
        }
        return false;
    }

    /** This and {@link #add} are for implementations of {@link LookupTables}. */
    public void clear() {
        count = 0;
        writableCount = 0;
    }

    /** All writable addresses go in before any other. */
    public void add(DirectBuffer from, int offset, boolean isWritable) {
        if (isWritable && writableCount < count) {
            throw new IllegalStateException("a writable address after a read-only one");
        }
        keys.putBytes(count++ * Pubkey.LENGTH, from, offset, Pubkey.LENGTH);
        writableCount += isWritable ? 1 : 0;
    }
}
