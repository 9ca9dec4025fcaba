package dev.shredmesh.wire.entry;

import dev.shredmesh.wire.key.Pubkey;
import java.util.Objects;
import org.agrona.DirectBuffer;

/** Steps through a v0 transaction's address lookup tables. What a table holds is account state, and not in shreds. */
public final class LookupCursor {
    private final Cursor in = new Cursor();
    private int left;
    private int tableAt;
    private int writableCount;
    private int writableAt;
    private int readonlyCount;
    private int readonlyAt;

    LookupCursor() {}

    LookupCursor wrap(DirectBuffer buffer, int offset, int limit, int count) {
        in.wrap(buffer, offset, limit);
        left = count;
        return this;
    }

    public boolean next() {
        if (left == 0) {
            return false;
        }
        left--;
        tableAt = in.skip(Pubkey.LENGTH);
        writableCount = in.compact();
        writableAt = in.skip(writableCount);
        readonlyCount = in.compact();
        readonlyAt = in.skip(readonlyCount);
        return true;
    }

    /** Where the table's address lies in the transaction's buffer. */
    public int tableOffset() {
        return tableAt;
    }

    public int writableCount() {
        return writableCount;
    }

    public int writableIndex(int i) {
        return in.buffer().getByte(writableAt + Objects.checkIndex(i, writableCount)) & 0xFF;
    }

    public int readonlyCount() {
        return readonlyCount;
    }

    public int readonlyIndex(int i) {
        return in.buffer().getByte(readonlyAt + Objects.checkIndex(i, readonlyCount)) & 0xFF;
    }
}
