package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One whole batch of a block, which is known to parse. It is a view: it, its buffer and its cursor are valid only during
 * the call that it is passed to. {@link #toBytes()} makes a copy to keep.
 */
public final class Batch {
    // A batch lies behind a header of its own, so that a queue moves both in one copy. The layout is never stored.
    static final int HEADER_LENGTH = 112;

    private static final int SLOT = 0;
    private static final int PARENT_SLOT = 8;
    private static final int ARRIVAL = 16;
    private static final int START_INDEX = 24;
    private static final int END_INDEX = 28;
    private static final int LENGTH = 32;
    private static final int TRANSACTIONS = 36;
    private static final int IS_LAST = 40;
    private static final int IS_VERIFIED = 41;
    private static final int ROOT = 48;
    private static final int PREVIOUS_ROOT = 80;

    private final EntryCursor entries = new EntryCursor();
    private DirectBuffer buffer = new UnsafeBuffer(0, 0);
    private int at;

    public long slot() {
        return buffer.getLong(at + SLOT);
    }

    /** As the shreds give it. An UpdateParent marker overrides it; a slot status has the parent that holds. */
    public long parentSlot() {
        return buffer.getLong(at + PARENT_SLOT);
    }

    /** The index of the batch's first data shred. Batches come as they become whole; this puts them in block order. */
    public int startIndex() {
        return buffer.getInt(at + START_INDEX);
    }

    /** One past the index of the batch's last data shred, and so the start of the next batch. */
    public int endIndex() {
        return buffer.getInt(at + END_INDEX);
    }

    public boolean isLastInSlot() {
        return buffer.getByte(at + IS_LAST) != 0;
    }

    /** False if a trusted feed brought any of it, so that the leader's signature was not checked. */
    public boolean isVerified() {
        return buffer.getByte(at + IS_VERIFIED) != 0;
    }

    /** When the last shred that it needed was read from its socket, on the clock of {@link System#nanoTime()}. */
    public long arrivalNs() {
        return buffer.getLong(at + ARRIVAL);
    }

    /** The Merkle root of the batch's last FEC set. It tells apart the batches of two versions of a block. */
    public BlockId root() {
        return BlockId.read(buffer, at + ROOT);
    }

    /** The {@link #root()} of the batch before this one in the same version of the block. */
    public BlockId previousRoot() {
        return BlockId.read(buffer, at + PREVIOUS_ROOT);
    }

    public BatchKind kind() {
        return BatchKind.of(buffer, offset(), length());
    }

    public int transactionCount() {
        return buffer.getInt(at + TRANSACTIONS);
    }

    /** This batch's one cursor, put before the first entry. A marker or an empty batch has no entries. */
    public EntryCursor entries() {
        return entries.wrap(buffer, offset(), length());
    }

    /** Null unless the kind is {@link BatchKind#MARKER}. */
    public @Nullable Marker marker() {
        return kind() == BatchKind.MARKER ? Marker.read(buffer, offset(), length()) : null;
    }

    public DirectBuffer buffer() {
        return buffer;
    }

    /** Where the batch's bytes, as the leader wrote them, begin in {@link #buffer()}. */
    public int offset() {
        return at + HEADER_LENGTH;
    }

    /** With any bytes that trail the last entry. */
    public int length() {
        return buffer.getInt(at + LENGTH);
    }

    public byte[] toBytes() {
        byte[] bytes = new byte[length()];
        buffer.getBytes(offset(), bytes);
        return bytes;
    }

    /** The room that {@link #writeRecord} takes. The three record methods are the node's own, and not plugin API. */
    public int recordLength() {
        return HEADER_LENGTH + length();
    }

    /** Copies the batch with all that is known of it, for a queue inside this process. */
    public void writeRecord(MutableDirectBuffer to, int offset) {
        to.putBytes(offset, buffer, at, recordLength());
    }

    /** Views what {@link #writeRecord} wrote. */
    public Batch wrapRecord(DirectBuffer buffer, int offset) {
        this.buffer = buffer;
        this.at = offset;
        return this;
    }

    @Override
    public String toString() {
        return "batch " + slot() + ":" + startIndex() + ".." + endIndex();
    }

    /** Fills the header at the start of a record. */
    static void describe(
            MutableDirectBuffer record,
            FecSet first,
            FecSet last,
            int length,
            int transactions,
            boolean isVerified,
            long arrivalNs) {
        record.putLong(SLOT, last.slot);
        record.putLong(PARENT_SLOT, first.parentSlot);
        record.putLong(ARRIVAL, arrivalNs);
        record.putInt(START_INDEX, first.startIndex());
        record.putInt(END_INDEX, last.startIndex() + ShredView.DATA_PER_SET);
        record.putInt(LENGTH, length);
        record.putInt(TRANSACTIONS, transactions);
        record.putByte(IS_LAST, (byte) (last.endsSlot ? 1 : 0));
        record.putByte(IS_VERIFIED, (byte) (isVerified ? 1 : 0));
        record.putBytes(ROOT, last.root);
        record.putBytes(PREVIOUS_ROOT, first.chainedRoot);
    }
}
