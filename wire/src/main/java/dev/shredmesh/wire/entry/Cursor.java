package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads little-endian fields up to a limit. A read past the limit gives 0 and breaks the cursor for good, so a parser
 * asks once, at its end, and throws nothing.
 */
final class Cursor {
    private static final int MAX_COMPACT = 0xFFFF;

    private DirectBuffer buffer = new UnsafeBuffer(0, 0);
    private int position;
    private int limit;

    Cursor wrap(DirectBuffer buffer, int position, int limit) {
        this.buffer = buffer;
        this.position = position;
        this.limit = limit;
        return this;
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

    boolean isSound() {
        return position <= limit;
    }

    void require(boolean condition) {
        if (!condition) {
            position = limit + 1;
        }
    }

    /** Returns where the skipped bytes begin. */
    int skip(int length) {
        int start = position;
        position = Math.min(start + length, limit + 1);
        return start;
    }

    int u8() {
        int at = skip(Byte.BYTES);
        return isSound() ? buffer.getByte(at) & 0xFF : 0;
    }

    int u16() {
        int at = skip(Short.BYTES);
        return isSound() ? buffer.getShort(at, LITTLE_ENDIAN) & 0xFFFF : 0;
    }

    int u32() {
        int at = skip(Integer.BYTES);
        return isSound() ? buffer.getInt(at, LITTLE_ENDIAN) : 0;
    }

    long u64() {
        int at = skip(Long.BYTES);
        return isSound() ? buffer.getLong(at, LITTLE_ENDIAN) : 0;
    }

    /** A u64 count of things of which each takes at least a byte. */
    int count() {
        long count = u64();
        require(count >= 0 && count <= limit - position);
        return isSound() ? (int) count : 0;
    }

    /** Solana's compact-u16, in its shortest form only. */
    int compact() {
        int first = u8();
        if (first < 0x80) {
            return first;
        }
        int last = u8();
        int value = (first & 0x7F) | (last & 0x7F) << 7;
        if (last >= 0x80) {
            last = u8();
            value |= last << 14;
        }
        require(last != 0 && value <= MAX_COMPACT);
        return isSound() ? value : 0;
    }

    /** An option's tag. */
    boolean isPresent() {
        int tag = u8();
        require(tag <= 1);
        return tag == 1;
    }
}
