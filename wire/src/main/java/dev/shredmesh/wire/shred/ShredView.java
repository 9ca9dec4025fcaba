package dev.shredmesh.wire.shred;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads a shred where it lies, with no copy and no allocation. The fields mean something only once
 * {@link ShredChecks} has passed the bytes.
 */
public final class ShredView {
    public static final int DATA_LENGTH = 1203;
    public static final int CODE_LENGTH = 1228;
    public static final int MAX_LENGTH = CODE_LENGTH;
    public static final int DATA_HEADER_LENGTH = 88;
    public static final int CODE_HEADER_LENGTH = 89;

    /** A FEC set has this many data shreds, and as many code shreds. */
    public static final int DATA_PER_SET = 32;

    public static final int SHREDS_PER_SET = 2 * DATA_PER_SET;

    /** No cluster allows an index this high, whatever its slot time. */
    public static final int INDEX_LIMIT = 32_768;

    public static final int DATA_COMPLETE = 0x40;
    public static final int LAST_IN_SLOT = 0xC0;
    public static final int REFERENCE_TICK_MASK = 0x3F;

    static final int VARIANT_OFFSET = 64;
    static final int SLOT_OFFSET = 65;
    static final int INDEX_OFFSET = 73;
    static final int VERSION_OFFSET = 77;
    static final int FEC_SET_INDEX_OFFSET = 79;
    static final int PARENT_DISTANCE_OFFSET = 83;
    static final int FLAGS_OFFSET = 85;
    static final int SIZE_OFFSET = 86;
    static final int DATA_COUNT_OFFSET = 83;
    static final int CODE_COUNT_OFFSET = 85;
    static final int POSITION_OFFSET = 87;

    private DirectBuffer buffer = new UnsafeBuffer(0, 0);
    private int offset;

    /** A new view of a whole array, for code that may allocate. */
    public static ShredView of(byte[] shred) {
        return new ShredView().wrap(new UnsafeBuffer(shred), 0);
    }

    public ShredView wrap(DirectBuffer buffer, int offset) {
        this.buffer = buffer;
        this.offset = offset;
        return this;
    }

    public DirectBuffer buffer() {
        return buffer;
    }

    /** Where the shred, and so the leader's signature, begins in {@link #buffer()}. */
    public int offset() {
        return offset;
    }

    public ShredVariant variant() {
        ShredVariant variant = ShredVariant.of(variantByte());
        if (variant == null) {
            throw new IllegalStateException("unchecked shred of variant " + variantByte());
        }
        return variant;
    }

    public int length() {
        return isData() ? DATA_LENGTH : CODE_LENGTH;
    }

    public boolean isData() {
        return (variantByte() & 0x80) != 0;
    }

    public long slot() {
        return buffer.getLong(offset + SLOT_OFFSET, LITTLE_ENDIAN);
    }

    public int index() {
        return buffer.getInt(offset + INDEX_OFFSET, LITTLE_ENDIAN);
    }

    public int version() {
        return unsignedShort(VERSION_OFFSET);
    }

    public int fecSetIndex() {
        return buffer.getInt(offset + FEC_SET_INDEX_OFFSET, LITTLE_ENDIAN);
    }

    /** The shred's Merkle leaf and erasure shard in its set: 0 to 31 for data, 32 to 63 for code. */
    public int leaf() {
        return (index() & (DATA_PER_SET - 1)) + (isData() ? 0 : DATA_PER_SET);
    }

    /** Data shreds only. */
    public long parentSlot() {
        return slot() - unsignedShort(PARENT_DISTANCE_OFFSET);
    }

    /** Data shreds only. */
    public int referenceTick() {
        return flags() & REFERENCE_TICK_MASK;
    }

    /** Whether this is a data shred that ends a batch. */
    public boolean isDataComplete() {
        return isData() && (flags() & DATA_COMPLETE) != 0;
    }

    /** Whether this is a data shred that ends its slot. */
    public boolean isLastInSlot() {
        return isData() && (flags() & LAST_IN_SLOT) == LAST_IN_SLOT;
    }

    /** Where a data shred's payload begins in {@link #buffer()}. */
    public int payloadOffset() {
        return offset + DATA_HEADER_LENGTH;
    }

    /** Data shreds only. */
    public int payloadLength() {
        return unsignedShort(SIZE_OFFSET) - DATA_HEADER_LENGTH;
    }

    /** Where the root of the set before this one lies in {@link #buffer()}. */
    public int chainedRootOffset() {
        return offset + variant().chainedRootOffset();
    }

    /** A copy, for code that may allocate. */
    public byte[] toBytes() {
        byte[] bytes = new byte[length()];
        buffer.getBytes(offset, bytes);
        return bytes;
    }

    @Override
    public String toString() {
        return (isData() ? "data " : "code ") + slot() + ":" + index();
    }

    int variantByte() {
        return buffer.getByte(offset + VARIANT_OFFSET) & 0xFF;
    }

    int flags() {
        return buffer.getByte(offset + FLAGS_OFFSET) & 0xFF;
    }

    int unsignedShort(int field) {
        return buffer.getShort(offset + field, LITTLE_ENDIAN) & 0xFFFF;
    }
}
