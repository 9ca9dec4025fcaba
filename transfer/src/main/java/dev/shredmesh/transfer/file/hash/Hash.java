package dev.shredmesh.transfer.file.hash;

import java.nio.ByteBuffer;
import java.util.HexFormat;

/** A 256-bit digest. Its words are the bytes in order, read big-endian. */
public record Hash(long word0, long word1, long word2, long word3) {
    public static final int BYTES = 32;
    public static final Hash ZERO = new Hash(0, 0, 0, 0);

    /** Takes 32 bytes from a big-endian buffer. */
    public static Hash read(ByteBuffer from) {
        return new Hash(from.getLong(), from.getLong(), from.getLong(), from.getLong());
    }

    public static Hash parse(String hex) {
        if (!hex.matches("\\p{XDigit}{64}")) {
            throw new IllegalArgumentException("a root hash is 64 hexadecimal digits");
        }
        return read(ByteBuffer.wrap(HexFormat.of().parseHex(hex)));
    }

    public ByteBuffer write(ByteBuffer to) {
        return to.putLong(word0).putLong(word1).putLong(word2).putLong(word3);
    }

    @Override
    public String toString() {
        return HexFormat.of().formatHex(write(ByteBuffer.allocate(BYTES)).array());
    }
}
