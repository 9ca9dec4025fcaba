package dev.shredmesh.gossip.codec;

import static dev.shredmesh.gossip.codec.MalformedMessageException.require;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A cursor over the encoding of gossip: little-endian integers, u64 counts and shortest-form varints. */
final class BincodeReader {
    /** Wallclocks and slots lie below this. */
    private static final long MAX_CLOCK_OR_SLOT = 1_000_000_000_000_000L;

    private final byte[] bytes;
    private final UnsafeBuffer buffer;
    private int position;
    private int limit;

    BincodeReader(byte[] bytes) {
        this.bytes = bytes;
        this.buffer = new UnsafeBuffer(bytes);
        this.limit = bytes.length;
    }

    BincodeReader range(int position, int limit) {
        this.position = position;
        this.limit = limit;
        return this;
    }

    byte[] bytes() {
        return bytes;
    }

    DirectBuffer buffer() {
        return buffer;
    }

    int position() {
        return position;
    }

    int limit() {
        return limit;
    }

    /** Returns the offset of what was skipped. */
    int skip(int length) throws MalformedMessageException {
        require(length <= limit - position, "cut short");
        position += length;
        return position - length;
    }

    int u8() throws MalformedMessageException {
        return bytes[skip(Byte.BYTES)] & 0xFF;
    }

    int u16() throws MalformedMessageException {
        return buffer.getShort(skip(Short.BYTES), LITTLE_ENDIAN) & 0xFFFF;
    }

    int u32() throws MalformedMessageException {
        return buffer.getInt(skip(Integer.BYTES), LITTLE_ENDIAN);
    }

    long u64() throws MalformedMessageException {
        return buffer.getLong(skip(Long.BYTES), LITTLE_ENDIAN);
    }

    Pubkey key() throws MalformedMessageException {
        return Pubkey.read(buffer, skip(Pubkey.LENGTH));
    }

    int tag(int variants) throws MalformedMessageException {
        int tag = u32();
        require(tag >= 0 && tag < variants, "unknown tag");
        return tag;
    }

    boolean option() throws MalformedMessageException {
        int present = u8();
        require(present <= 1, "an option is neither 0 nor 1");
        return present == 1;
    }

    void skipOption(int length) throws MalformedMessageException {
        skip(option() ? length : 0);
    }

    long clockOrSlot() throws MalformedMessageException {
        return checkClockOrSlot(u64());
    }

    static long checkClockOrSlot(long value) throws MalformedMessageException {
        require(value >= 0 && value < MAX_CLOCK_OR_SLOT, "a wallclock or slot is out of range");
        return value;
    }

    /** The u64 count of a vector whose items have at least this length. They all fit in what is left. */
    int count(int itemLength) throws MalformedMessageException {
        long count = u64();
        require(count >= 0 && count <= (limit - position) / itemLength, "a count runs past the end");
        return (int) count;
    }

    /** Returns the number of items. */
    int skipVector(int itemLength) throws MalformedMessageException {
        int count = count(itemLength);
        skip(count * itemLength);
        return count;
    }

    /** The count that ends a bit vector with this much storage. */
    int bitCount(int storageBytes) throws MalformedMessageException {
        long count = u64();
        require(count >= 0 && count <= (long) storageBytes * Byte.SIZE, "more bits than storage");
        return (int) count;
    }

    int varU16() throws MalformedMessageException {
        long value = varU64();
        require(value >>> Short.SIZE == 0, "a varint overflows");
        return (int) value;
    }

    long varU64() throws MalformedMessageException {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            long group = u8();
            value |= (group & 0x7F) << shift;
            if (group < 0x80) {
                require(value >>> shift == group, "a varint overflows");
                require(group != 0 || shift == 0, "a varint is not in its shortest form");
                return value;
            }
        }
        throw new MalformedMessageException("a varint overflows");
    }
}
