package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.TransactionView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A batch as far as it has come, which is up to the end of one transaction. The rest may yet turn out malformed, or never
 * come. It is a view, valid only during the call that it is passed to.
 */
public final class BatchPrefix {
    // In a queue, these fields lie before the transaction's bytes. The layout is never stored.
    private static final int SERIAL = 0;
    private static final int SLOT = 8;
    private static final int PARENT_SLOT = 16;
    private static final int ARRIVAL = 24;
    private static final int START_INDEX = 32;
    private static final int END_INDEX = 36;
    private static final int ENTRY_INDEX = 40;
    private static final int TRANSACTION_INDEX = 44;
    private static final int IS_VERIFIED = 48;
    private static final int PREVIOUS_ROOT = 56;

    static final int HEADER_LENGTH = PREVIOUS_ROOT + BlockId.LENGTH;

    private DirectBuffer buffer = new UnsafeBuffer(0, 0);
    private int at;

    /** Tells this version of this batch from every other, for as long as the node runs. */
    public long serial() {
        return buffer.getLong(at + SERIAL);
    }

    public long slot() {
        return buffer.getLong(at + SLOT);
    }

    /** As {@link Batch#parentSlot()}. */
    public long parentSlot() {
        return buffer.getLong(at + PARENT_SLOT);
    }

    /** As {@link Batch#startIndex()}. */
    public int startIndex() {
        return buffer.getInt(at + START_INDEX);
    }

    /** One past the index of the data shred with which the transaction became known. The batch may go on. */
    public int endIndex() {
        return buffer.getInt(at + END_INDEX);
    }

    /** The place in the batch of the transaction's entry, from 0. */
    public int entryIndex() {
        return buffer.getInt(at + ENTRY_INDEX);
    }

    /** The transaction's place in the batch, from 0. */
    public int transactionIndex() {
        return buffer.getInt(at + TRANSACTION_INDEX);
    }

    /** False if a trusted feed brought any of it, so that the leader's signature was not checked. */
    public boolean isVerified() {
        return buffer.getByte(at + IS_VERIFIED) != 0;
    }

    /** When the last shred that the transaction needed was read from its socket, on the clock of {@link System#nanoTime()}. */
    public long arrivalNs() {
        return buffer.getLong(at + ARRIVAL);
    }

    /** As {@link Batch#previousRoot()}. */
    public BlockId previousRoot() {
        return BlockId.read(buffer, at + PREVIOUS_ROOT);
    }

    @Override
    public String toString() {
        return "prefix " + slot() + ":" + startIndex() + ".." + endIndex();
    }

    /** The room that {@link #writeRecord} takes. The three record methods are the node's own, and not plugin API. */
    public static int recordLength(TransactionView transaction) {
        return HEADER_LENGTH + transaction.recordLength();
    }

    /** Copies this and its transaction, for a queue inside this process. */
    public void writeRecord(TransactionView transaction, MutableDirectBuffer to, int offset) {
        to.putBytes(offset, buffer, at, HEADER_LENGTH);
        transaction.writeRecord(to, offset + HEADER_LENGTH);
    }

    /** Points this and the transaction at what {@link #writeRecord} wrote. */
    public BatchPrefix wrapRecord(DirectBuffer buffer, int offset, TransactionView transaction) {
        transaction.wrapRecord(buffer, offset + HEADER_LENGTH);
        return wrap(buffer, offset);
    }

    BatchPrefix wrap(DirectBuffer buffer, int offset) {
        this.buffer = buffer;
        this.at = offset;
        return this;
    }

    /** Fills what all transactions of a batch have in common. */
    static void describeBatch(MutableDirectBuffer header, long serial, FecSet first) {
        header.putLong(SERIAL, serial);
        header.putLong(SLOT, first.slot);
        header.putLong(PARENT_SLOT, first.parentSlot);
        header.putInt(START_INDEX, first.startIndex());
        header.putBytes(PREVIOUS_ROOT, first.chainedRoot);
    }

    static void describeTransaction(
            MutableDirectBuffer header, int entryIndex, int index, int endIndex, boolean isVerified, long arrivalNs) {
        header.putLong(ARRIVAL, arrivalNs);
        header.putInt(END_INDEX, endIndex);
        header.putInt(ENTRY_INDEX, entryIndex);
        header.putInt(TRANSACTION_INDEX, index);
        header.putByte(IS_VERIFIED, (byte) (isVerified ? 1 : 0));
    }
}
