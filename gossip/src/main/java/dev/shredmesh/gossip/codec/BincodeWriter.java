package dev.shredmesh.gossip.codec;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.DatagramHandler;
import java.util.Arrays;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Writes one datagram's worth of the encoding that {@link BincodeReader} reads. */
final class BincodeWriter {
    private final byte[] bytes = new byte[DatagramHandler.MAX_SOLANA_DATAGRAM];
    private final UnsafeBuffer buffer = new UnsafeBuffer(bytes);
    private int position;

    byte[] bytes() {
        return bytes;
    }

    MutableDirectBuffer buffer() {
        return buffer;
    }

    int position() {
        return position;
    }

    BincodeWriter position(int position) {
        this.position = position;
        return this;
    }

    BincodeWriter u8(int value) {
        bytes[position++] = (byte) value;
        return this;
    }

    BincodeWriter u16(int value) {
        return u8(value).u8(value >>> Byte.SIZE);
    }

    BincodeWriter u32(int value) {
        buffer.putInt(position, value, LITTLE_ENDIAN);
        return position(position + Integer.BYTES);
    }

    BincodeWriter u64(long value) {
        buffer.putLong(position, value, LITTLE_ENDIAN);
        return position(position + Long.BYTES);
    }

    BincodeWriter varint(long value) {
        long rest = value;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            u8((int) rest | 0x80);
        }
        return u8((int) rest);
    }

    BincodeWriter key(Pubkey key) {
        key.write(buffer, position);
        return position(position + Pubkey.LENGTH);
    }

    BincodeWriter raw(byte[] source) {
        return raw(source, source.length);
    }

    BincodeWriter raw(byte[] source, int length) {
        System.arraycopy(source, 0, bytes, position, length);
        return position(position + length);
    }

    byte[] toBytes() {
        return Arrays.copyOf(bytes, position);
    }
}
