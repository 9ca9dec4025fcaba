package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import org.agrona.concurrent.UnsafeBuffer;

/** A capture's bytes, as numbers in the file's byte order. */
final class Input {
    private final InputStream in;
    private final byte[] scratch = new byte[4096];
    private final UnsafeBuffer number = new UnsafeBuffer(scratch);
    private ByteOrder order = LITTLE_ENDIAN;
    private long position;

    Input(InputStream in) {
        this.in = new BufferedInputStream(in, 1 << 16);
    }

    void order(ByteOrder order) {
        this.order = order;
    }

    long position() {
        return position;
    }

    /** The next bytes, fewer at the end of the file, without consuming them. */
    byte[] peek(int count) throws IOException {
        in.mark(count);
        byte[] bytes = in.readNBytes(count);
        in.reset();
        return bytes;
    }

    /** What is left, for a decompressor. */
    InputStream rest() {
        return in;
    }

    boolean isAtEnd() throws IOException {
        in.mark(1);
        boolean isAtEnd = in.read() < 0;
        in.reset();
        return isAtEnd;
    }

    int u8() throws IOException {
        readFully(scratch, 1);
        return scratch[0] & 0xFF;
    }

    int u16() throws IOException {
        readFully(scratch, Character.BYTES);
        return number.getChar(0, order);
    }

    long u32() throws IOException {
        readFully(scratch, Integer.BYTES);
        return Integer.toUnsignedLong(number.getInt(0, order));
    }

    long i64() throws IOException {
        readFully(scratch, Long.BYTES);
        return number.getLong(0, order);
    }

    void readFully(byte[] bytes, int length) throws IOException {
        if (in.readNBytes(bytes, 0, length) < length) {
            throw new EOFException();
        }
        position += length;
    }

    /** Reads rather than seeks, which a pipe cannot do. */
    void skipTo(long target) throws IOException {
        if (target < position) {
            throw damaged("a block that is shorter than its content");
        }
        while (position < target) {
            readFully(scratch, (int) Math.min(scratch.length, target - position));
        }
    }

    IOException damaged(String what) {
        return new IOException("the capture is damaged near byte " + position + ": " + what);
    }
}
