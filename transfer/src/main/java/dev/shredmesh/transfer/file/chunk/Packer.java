package dev.shredmesh.transfer.file.chunk;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Compresses each chunk as one zstd frame, which is kept only if it is under 95 % of the chunk. After three misses in a
 * row it gives up, and samples one chunk in 256 in case the content changes its kind. One thread at a time.
 */
public final class Packer implements AutoCloseable {
    private static final int LEVEL = 1;
    private static final int WINDOW_LOG = 20;
    private static final double WORTHWHILE = 0.95;
    private static final int MISSES_TO_GIVE_UP = 3;
    private static final int SAMPLE_EVERY = 256;
    private static final int SAMPLES = 32;
    private static final int SAMPLE_BYTES = 128 << 10;

    private final boolean isEnabled;
    private @Nullable ZstdCompressCtx context;
    private int misses;
    private int attempts;

    public Packer(boolean isEnabled) {
        this.isEnabled = isEnabled;
    }

    /**
     * The message's bytes from {@code headerBytes} on are a raw chunk. Returns it, retained, or a shorter one with the
     * same header.
     */
    public ByteBuf pack(ByteBuf message, int headerBytes) {
        if (!isEnabled || (++misses > MISSES_TO_GIVE_UP && misses % SAMPLE_EVERY != 0)) {
            return message.retain();
        }
        if (context == null) {
            context = new ZstdCompressCtx().setLevel(LEVEL).setWindowLog(WINDOW_LOG);
        }
        attempts++;
        int rawBytes = message.writerIndex() - headerBytes;
        ByteBuf scratch = Buffers.take((int) Zstd.compressBound(rawBytes));
        try {
            int packedBytes = context.compress(Buffers.room(scratch), message.nioBuffer(headerBytes, rawBytes));
            if (packedBytes >= rawBytes * WORTHWHILE) {
                return message.retain();
            }
            misses = 0;
            return Buffers.take(headerBytes + packedBytes)
                    .writeBytes(message, 0, headerBytes)
                    .writeBytes(scratch, 0, packedBytes);

        } finally {
            scratch.release();
        }
    }

    /** The share of its size that packing would leave of this range, from samples spread over it. */
    public static double estimateShare(ByteSource source, long from, long to) throws IOException {
        byte[] sample = new byte[(int) Math.min(SAMPLE_BYTES, to - from)];
        double sum = 0;
        for (int i = 0; i < SAMPLES; i++) {
            source.read(from + (to - from - sample.length) / (SAMPLES - 1) * i, ByteBuffer.wrap(sample));
            int packedBytes = Zstd.compress(sample, LEVEL).length;
            sum += packedBytes < sample.length * WORTHWHILE ? (double) packedBytes / sample.length : 1;
        }
        return sum / SAMPLES;
    }

    int attempts() {
        return attempts;
    }

    @Override
    public void close() {
        if (context != null) {
            context.close();
            context = null;
        }
    }
}
