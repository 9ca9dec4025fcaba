package dev.shredmesh.wire.entry;

import dev.shredmesh.wire.key.Sha256;
import org.agrona.DirectBuffer;

/**
 * Steps through a batch's entries and their transactions, with no copy and no allocation. Bytes after the last entry
 * are ignored. At a fault it stops, and {@link #isSound()} turns false.
 */
public final class EntryCursor {
    private final Cursor in = new Cursor();
    private final TransactionView transaction = new TransactionView();
    private int entryCount;
    private int entryIndex;
    private long hashCount;
    private int hashAt;
    private int transactionCount;
    private int transactionsLeft;
    private int transactionIndex;

    /** Puts the cursor before the first entry. */
    public EntryCursor wrap(DirectBuffer buffer, int offset, int length) {
        entryCount = in.wrap(buffer, offset, offset + length).count();
        entryIndex = -1;
        transactionsLeft = 0;
        transactionIndex = -1;
        return this;
    }

    /** Moves to the next entry, past whatever transactions of this one were not visited. */
    public boolean nextEntry() {
        while (transactionsLeft > 0) {
            nextInEntry();
        }
        if (entryIndex + 1 == entryCount || !in.isSound()) {
            return false;
        }
        entryIndex++;
        hashCount = in.u64();
        hashAt = in.skip(Sha256.LENGTH);
        transactionCount = in.count();
        transactionsLeft = transactionCount;
        return in.isSound();
    }

    /** Moves to this entry's next transaction. */
    public boolean nextInEntry() {
        if (transactionsLeft == 0) {
            return false;
        }
        if (!transaction.wrap(in.buffer(), in.position(), in.limit())) {
            transactionsLeft = 0;
            in.require(false);
            return false;
        }
        in.skip(transaction.length());
        transactionsLeft--;
        transactionIndex++;
        return true;
    }

    /** Moves to the batch's next transaction, in whichever entry it is. */
    public boolean nextTransaction() {
        while (!nextInEntry()) {
            if (!nextEntry()) {
                return false;
            }
        }
        return true;
    }

    /** Walks to the end, and returns how many transactions the batch has, or -1 if it does not parse. */
    public int countTransactions() {
        while (nextEntry()) {}
        return isSound() ? transactionIndex + 1 : -1;
    }

    public boolean isSound() {
        return in.isSound();
    }

    public int entryCount() {
        return entryCount;
    }

    public int entryIndex() {
        return entryIndex;
    }

    /** The entry's {@code num_hashes}. */
    public long hashCount() {
        return hashCount;
    }

    /** Where the entry's hash, of 32 bytes, lies in the batch's buffer. */
    public int hashOffset() {
        return hashAt;
    }

    /** Of this entry. A tick has none. */
    public int transactionCount() {
        return transactionCount;
    }

    /** The cursor's one view, valid until the next step. */
    public TransactionView transaction() {
        return transaction;
    }

    /** The transaction's place in the batch, from 0. */
    public int transactionIndex() {
        return transactionIndex;
    }
}
