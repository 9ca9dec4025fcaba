package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Sha256;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads a batch that comes in pieces, and finds the transactions that an {@link EntryCursor} finds in the whole, each as soon
 * as its last byte is there. It parses no byte twice, and keeps only the part that it has not finished with.
 */
public final class EntryStream {
    private static final int USUAL_CAPACITY = 8192;
    private static final int ENTRY_HEADER_LENGTH = Long.BYTES + Sha256.LENGTH + Long.BYTES;
    private static final int UNREAD = -1;

    private final byte[] usual = new byte[USUAL_CAPACITY];
    private final UnsafeBuffer pending = new UnsafeBuffer(usual);
    private final TransactionView transaction = new TransactionView();
    private int start;
    private int end;
    private int entryCount = UNREAD;
    private int entryIndex = -1;
    private int transactionsLeft;
    private int transactionCount;
    private boolean isInTransaction;
    private boolean isMalformed;

    /** Makes it ready for another batch, and gives up any room that a huge transaction took. */
    public void reset() {
        pending.wrap(usual);
        start = 0;
        end = 0;
        entryCount = UNREAD;
        entryIndex = -1;
        transactionsLeft = 0;
        transactionCount = 0;
        isInTransaction = false;
        isMalformed = false;
    }

    /** Copies the batch's next bytes. Those after the last entry, or after a fault, are ignored. */
    public void append(DirectBuffer buffer, int offset, int length) {
        if (isFinished() || isMalformed) {
            return;
        }
        if (end + length > pending.capacity()) {
            makeRoom(length);
        }
        pending.putBytes(end, buffer, offset, length);
        end += length;
    }

    /** Moves to the next transaction, if all of it has come. */
    public boolean nextTransaction() {
        while (transactionsLeft == 0) {
            if (!readHeader()) {
                return false;
            }
        }
        if (!isInTransaction) {
            transaction.layout.reset();
        }
        isInTransaction = !transaction.resume(pending, start, end);
        if (isInTransaction) {
            isMalformed = transaction.layout.isMalformed();
            return false;
        }
        start += transaction.length();
        transactionsLeft--;
        transactionCount++;
        return true;
    }

    /** The stream's one view, valid until the next call that appends or moves. */
    public TransactionView transaction() {
        return transaction;
    }

    public int entryIndex() {
        return entryIndex;
    }

    /** How many it has moved to so far. */
    public int transactionCount() {
        return transactionCount;
    }

    /** Whether the last entry has been read. A batch that ends before that is cut short. */
    public boolean isFinished() {
        return entryCount != UNREAD && entryIndex + 1 == entryCount && transactionsLeft == 0 && !isMalformed;
    }

    /** Whether no further bytes can make the batch parse. */
    public boolean isMalformed() {
        return isMalformed;
    }

    /** The batch's header and an entry's both end in a count. */
    private boolean readHeader() {
        int length = entryCount == UNREAD ? Long.BYTES : ENTRY_HEADER_LENGTH;
        if (isFinished() || isMalformed || end - start < length) {
            return false;
        }
        start += length;
        long count = pending.getLong(start - Long.BYTES, LITTLE_ENDIAN);
        if (count < 0 || count > Integer.MAX_VALUE) {
            isMalformed = true;
        } else if (entryCount == UNREAD) {
            entryCount = (int) count;
        } else {
            entryIndex++;
            transactionsLeft = (int) count;
        }
        return !isMalformed;
    }

    private void makeRoom(int length) {
        byte[] from = pending.byteArray();
        int kept = end - start;
        byte[] to = kept + length <= from.length ? from : new byte[BitUtil.findNextPositivePowerOfTwo(kept + length)];
        System.arraycopy(from, start, to, 0, kept);
        pending.wrap(to);
        start = 0;
        end = kept;
    }
}
