package dev.shredmesh.wire.entry;

import java.util.Objects;
import org.agrona.DirectBuffer;

/** Steps through a transaction's instructions. Indexes count the static keys first, and then the looked-up ones. */
public final class InstructionCursor {
    static final int V1_HEADER_LENGTH = 4;

    private final Cursor in = new Cursor();
    private boolean hasHeadersFirst;
    private int left;
    private int programIndex;
    private int accountCount;
    private int accountsAt;
    private int dataLength;
    private int dataAt;

    InstructionCursor() {}

    InstructionCursor wrap(DirectBuffer buffer, int offset, int limit, int count, TransactionFormat format) {
        in.wrap(buffer, offset, limit);
        hasHeadersFirst = format == TransactionFormat.V1;
        left = count;
        dataAt = offset + count * V1_HEADER_LENGTH;
        dataLength = 0;
        return this;
    }

    public boolean next() {
        if (left == 0) {
            return false;
        }
        left--;
        programIndex = in.u8();
        if (hasHeadersFirst) {
            accountsAt = dataAt + dataLength;
            accountCount = in.u8();
            dataLength = in.u16();
            dataAt = accountsAt + accountCount;
        } else {
            accountCount = in.compact();
            accountsAt = in.skip(accountCount);
            dataLength = in.compact();
            dataAt = in.skip(dataLength);
        }
        return true;
    }

    public int programIndex() {
        return programIndex;
    }

    public int accountCount() {
        return accountCount;
    }

    public int accountIndex(int i) {
        return in.buffer().getByte(accountsAt + Objects.checkIndex(i, accountCount)) & 0xFF;
    }

    /** Into the transaction's buffer. */
    public int dataOffset() {
        return dataAt;
    }

    public int dataLength() {
        return dataLength;
    }
}
