package dev.shredmesh.transfer.file.chunk;

import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Turns what arrived for a chunk into its proven bytes. It owns one chunk of scratch memory. One thread at a time. */
public final class Unpacker implements AutoCloseable {
    private final int maxChunkBytes;
    private @Nullable ZstdDecompressCtx context;
    private @Nullable ByteBuf scratch;

    public Unpacker(ChunkSizes sizes) {
        this.maxChunkBytes = (int) Math.min(sizes.max(), sizes.totalBytes());
    }

    /** Whether the payload is the chunk itself. It needs no memory, so any lane may ask ahead of the one that writes. */
    public static boolean isRaw(Chunk chunk, ByteBuf payload) {
        return chunk.matches(payload.nioBuffer());
    }

    /**
     * The raw bytes, valid until the next call, or null if they are not the chunk's. A payload shorter than the chunk
     * is a zstd frame, whose output is capped at the chunk's size.
     */
    public @Nullable ByteBuffer verified(Chunk chunk, ByteBuf payload) {
        ByteBuffer raw = payload.readableBytes() < chunk.size() ? inflate(payload, chunk.size()) : payload.nioBuffer();
        return raw != null && chunk.matches(raw) ? raw : null;
    }

    public boolean isIn(ByteSource source, Chunk chunk) throws IOException {
        return chunk.isIn(source, scratch());
    }

    @Override
    public void close() {
        if (context != null) {
            context.close();
            context = null;
        }
        if (scratch != null) {
            scratch.release();
            scratch = null;
        }
    }

    private @Nullable ByteBuffer inflate(ByteBuf payload, int size) {
        if (context == null) {
            context = new ZstdDecompressCtx();
        }
        ByteBuf direct = payload.isDirect() && payload.nioBufferCount() == 1
                ? payload.retain()
                : Buffers.take(payload.readableBytes()).writeBytes(payload.slice());
        try {
            ByteBuffer raw = scratch().limit(size);
            context.decompress(raw, direct.nioBuffer());
            return raw.flip();
        } catch (ZstdException damaged) {
            return null;
        } finally {
            direct.release();
        }
    }

    private ByteBuffer scratch() {
        if (scratch == null) {
            scratch = Buffers.reserve(maxChunkBytes);
        }
        return Buffers.room(scratch);
    }
}
