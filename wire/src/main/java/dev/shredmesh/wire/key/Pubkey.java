package dev.shredmesh.wire.key;

import static java.nio.ByteOrder.BIG_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** A 32-byte Ed25519 public key. Immutable; ordered as unsigned bytes; prints as base58. */
public final class Pubkey implements Comparable<Pubkey> {
    public static final int LENGTH = 32;

    private final long word0;
    private final long word1;
    private final long word2;
    private final long word3;

    private Pubkey(DirectBuffer buffer, int offset) {
        word0 = buffer.getLong(offset, BIG_ENDIAN);
        word1 = buffer.getLong(offset + 8, BIG_ENDIAN);
        word2 = buffer.getLong(offset + 16, BIG_ENDIAN);
        word3 = buffer.getLong(offset + 24, BIG_ENDIAN);
    }

    public static Pubkey read(DirectBuffer buffer, int offset) {
        return new Pubkey(buffer, offset);
    }

    public static Pubkey of(byte[] bytes) {
        if (bytes.length != LENGTH) {
            throw new IllegalArgumentException("a public key has 32 bytes, not " + bytes.length);
        }
        return new Pubkey(new UnsafeBuffer(bytes), 0);
    }

    /** Throws {@link IllegalArgumentException}, with the reason, unless this is the base58 of 32 bytes. */
    public static Pubkey parse(String base58) {
        return of(Base58.decode(base58));
    }

    public void write(MutableDirectBuffer buffer, int offset) {
        buffer.putLong(offset, word0, BIG_ENDIAN);
        buffer.putLong(offset + 8, word1, BIG_ENDIAN);
        buffer.putLong(offset + 16, word2, BIG_ENDIAN);
        buffer.putLong(offset + 24, word3, BIG_ENDIAN);
    }

    /** Whether the buffer holds this key at the offset. */
    public boolean isAt(DirectBuffer buffer, int offset) {
        return word0 == buffer.getLong(offset, BIG_ENDIAN)
                && word1 == buffer.getLong(offset + 8, BIG_ENDIAN)
                && word2 == buffer.getLong(offset + 16, BIG_ENDIAN)
                && word3 == buffer.getLong(offset + 24, BIG_ENDIAN);
    }

    public byte[] toBytes() {
        byte[] bytes = new byte[LENGTH];
        write(new UnsafeBuffer(bytes), 0);
        return bytes;
    }

    @Override
    public int compareTo(Pubkey that) {
        if (word0 != that.word0) {
            return Long.compareUnsigned(word0, that.word0);
        }
        if (word1 != that.word1) {
            return Long.compareUnsigned(word1, that.word1);
        }
        return word2 != that.word2 ? Long.compareUnsigned(word2, that.word2) : Long.compareUnsigned(word3, that.word3);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Pubkey that
                && word0 == that.word0
                && word1 == that.word1
                && word2 == that.word2
                && word3 == that.word3;
    }

    @Override
    public int hashCode() {
        return Long.hashCode((word0 ^ word3) * 0x9E3779B97F4A7C15L + (word1 ^ word2));
    }

    @Override
    public String toString() {
        return Base58.encode(toBytes());
    }
}
