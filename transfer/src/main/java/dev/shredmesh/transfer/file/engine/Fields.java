package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.hash.Hash;
import io.netty.buffer.ByteBuf;
import java.nio.charset.StandardCharsets;

/** The fields of messages that are more than a big-endian number. */
public final class Fields {
    public static final int CHUNK_BYTES = Integer.BYTES + Long.BYTES + Integer.BYTES + Hash.BYTES;

    private static final int MAX_SHOWN_CHARS = 1000;

    private Fields() {}

    public static ByteBuf writeHash(ByteBuf to, Hash hash) {
        return to.writeLong(hash.word0())
                .writeLong(hash.word1())
                .writeLong(hash.word2())
                .writeLong(hash.word3());
    }

    public static Hash readHash(ByteBuf from) {
        return new Hash(from.readLong(), from.readLong(), from.readLong(), from.readLong());
    }

    public static ByteBuf writeChunk(ByteBuf to, Chunk chunk) {
        return writeHash(to.writeInt(chunk.index()).writeLong(chunk.offset()).writeInt(chunk.size()), chunk.hash());
    }

    public static Chunk readChunk(ByteBuf from, ChunkSizes sizes) {
        Chunk chunk = new Chunk(from.readInt(), from.readLong(), from.readInt(), readHash(from));
        Failure.require(sizes.permits(chunk), "a chunk's index, offset or size is out of range");
        return chunk;
    }

    public static ByteBuf writeText(ByteBuf to, String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        int length = Math.min(bytes.length, 0xFFFF);
        return to.writeShort(length).writeBytes(bytes, 0, length);
    }

    public static String readText(ByteBuf from) {
        return from.readCharSequence(from.readUnsignedShort(), StandardCharsets.UTF_8)
                .toString();
    }

    /** A peer's text, made safe for a terminal and a log. */
    public static String printable(String text) {
        return text.codePoints()
                .limit(MAX_SHOWN_CHARS)
                .map(point -> isControl(point) ? '?' : point)
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }

    /** Control characters, line separators, and the overrides that make text read in another order than it has. */
    public static boolean isControl(int point) {
        return Character.isISOControl(point)
                || (point >= 0x2028 && point <= 0x202E)
                || (point >= 0x2066 && point <= 0x2069);
    }
}
