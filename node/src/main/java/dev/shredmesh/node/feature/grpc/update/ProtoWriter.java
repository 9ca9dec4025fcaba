package dev.shredmesh.node.feature.grpc.update;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.agrona.DirectBuffer;

/**
 * Writes protobuf straight from a transaction's bytes into one reused array. Generated builders would allocate some
 * fifty objects for each transaction, and every collection pauses the relay.
 */
public final class ProtoWriter {
    private byte[] bytes = new byte[256];
    private int length;

    public ProtoWriter clear() {
        length = 0;
        return this;
    }

    /** Valid up to {@link #length}, and until the next write. */
    public byte[] array() {
        return bytes;
    }

    public int length() {
        return length;
    }

    public byte[] toBytes() {
        return Arrays.copyOf(bytes, length);
    }

    public ProtoWriter text(int field, String text) {
        return bytes(field, text.getBytes(StandardCharsets.UTF_8));
    }

    /** Fields that are encoded already. */
    public ProtoWriter append(byte[] fields) {
        reserve(fields.length);
        System.arraycopy(fields, 0, bytes, length, fields.length);
        length += fields.length;
        return this;
    }

    /** Zero is left out, as for a field without presence. */
    ProtoWriter number(int field, long value) {
        return value == 0 ? this : optional(field, value);
    }

    ProtoWriter flag(int field, boolean value) {
        return number(field, value ? 1 : 0);
    }

    ProtoWriter optional(int field, long value) {
        varint(field << 3 | WireFormat.WIRETYPE_VARINT);
        varint(value);
        return this;
    }

    ProtoWriter bytes(int field, byte[] value) {
        head(field, value.length);
        return append(value);
    }

    ProtoWriter bytes(int field, DirectBuffer from, int offset, int count) {
        head(field, count);
        reserve(count);
        from.getBytes(offset, bytes, length, count);
        length += count;
        return this;
    }

    /** One byte of a field that {@link #begin} has opened. */
    void octet(int value) {
        reserve(1);
        bytes[length++] = (byte) value;
    }

    /** Opens a nested message, or a field of bytes. Pass the result to {@link #end}. */
    int begin(int field) {
        head(field, 0);
        return length;
    }

    void end(int start) {
        int count = length - start;
        int shift = CodedOutputStream.computeUInt32SizeNoTag(count) - 1;
        if (shift > 0) {
            reserve(shift);
            System.arraycopy(bytes, start, bytes, start + shift, count);
        }
        length = start - 1;
        varint(count);
        length += count;
    }

    private void head(int field, int count) {
        varint(field << 3 | WireFormat.WIRETYPE_LENGTH_DELIMITED);
        varint(count);
    }

    private void varint(long value) {
        reserve(10);
        long rest = value;
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            bytes[length++] = (byte) (rest | 0x80);
        }
        bytes[length++] = (byte) rest;
    }

    private void reserve(int count) {
        if (length + count > bytes.length) {
            bytes = Arrays.copyOf(bytes, 2 * (length + count));
        }
    }
}
