package dev.shredmesh.node.feature.grpc.update;

import dev.shredmesh.wire.entry.TransactionView;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A view of one update, as a record that can be copied whole. A transaction lies in it as the leader wrote it, and is
 * encoded only if a client takes it; any other update holds its protobuf message. The layout is never stored.
 */
@SuppressWarnings("EnumOrdinal")
public final class Update {
    private static final Topic[] TOPICS = Topic.values();

    private static final int LENGTH = 0;
    private static final int TOPIC = 4;
    private static final int SLOT = 8;
    private static final int TIME = 16;
    private static final int GENERATION = 24;
    private static final int INDEX = 28;
    private static final int START_SHRED = 32;
    private static final int END_SHRED = 36;

    static final int HEADER_LENGTH = 40;

    /** A slot's banks have ids of their own up to this many UpdateParents. The protocol allows one. */
    static final int MAX_GENERATION = 3;

    private MutableDirectBuffer buffer;
    private int at;

    /** One to write to. */
    Update() {
        this(new ExpandableArrayBuffer());
    }

    public Update(MutableDirectBuffer buffer) {
        this.buffer = buffer;
    }

    /** The same on every node and after a restart, since clients join updates on it. */
    static long bankId(long slot, int generation) {
        return slot * (MAX_GENERATION + 1) + generation;
    }

    public Update wrap(MutableDirectBuffer buffer, int offset) {
        this.buffer = buffer;
        this.at = offset;
        return this;
    }

    /** Of the whole record. */
    public int length() {
        return buffer.getInt(at + LENGTH);
    }

    public Topic topic() {
        return TOPICS[buffer.getInt(at + TOPIC)];
    }

    public long slot() {
        return buffer.getLong(at + SLOT);
    }

    /** Since 1970. */
    public long timeNs() {
        return buffer.getLong(at + TIME);
    }

    long bankId() {
        return bankId(slot(), buffer.getInt(at + GENERATION));
    }

    /** With the bank and the topic, it names the update. */
    int index() {
        return buffer.getInt(at + INDEX);
    }

    int startShred() {
        return buffer.getInt(at + START_SHRED);
    }

    int endShred() {
        return buffer.getInt(at + END_SHRED);
    }

    DirectBuffer buffer() {
        return buffer;
    }

    int offset() {
        return at;
    }

    Update describe(Topic topic, long slot, int generation, int index, long timeNs) {
        buffer.putInt(at + TOPIC, topic.ordinal());
        buffer.putLong(at + SLOT, slot);
        buffer.putLong(at + TIME, timeNs);
        buffer.putInt(at + GENERATION, generation);
        buffer.putInt(at + INDEX, index);
        return this;
    }

    Update holding(ProtoWriter message) {
        buffer.putInt(at + LENGTH, HEADER_LENGTH + message.length());
        buffer.putBytes(at + HEADER_LENGTH, message.array(), 0, message.length());
        return this;
    }

    Update holding(TransactionView transaction, int startShred, int endShred) {
        buffer.putInt(at + LENGTH, HEADER_LENGTH + transaction.recordLength());
        buffer.putInt(at + START_SHRED, startShred);
        buffer.putInt(at + END_SHRED, endShred);
        transaction.writeRecord(buffer, at + HEADER_LENGTH);
        return this;
    }

    Update copy() {
        byte[] bytes = new byte[length()];
        buffer.getBytes(at, bytes);
        return new Update(new UnsafeBuffer(bytes));
    }
}
