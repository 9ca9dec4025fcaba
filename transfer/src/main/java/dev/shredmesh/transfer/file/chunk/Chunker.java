package dev.shredmesh.transfer.file.chunk;

import dev.shredmesh.transfer.file.hash.Blake3;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.stream.LongStream;

/**
 * FastCDC. Past the minimum size a gear hash rolls from zero, and a chunk ends after the byte that clears its low bits,
 * of which two fewer are tested past the average size. Where reads end has no bearing on the cuts.
 */
public final class Chunker {
    /** Divides every minimum size, and stays in the processor's cache between the read and the scan. */
    private static final int STEP_BYTES = 64 << 10;

    private static final long[] GEAR =
            LongStream.range(0, 256).map(Chunker::gearOf).toArray();

    /** The scan reads a copy: without the JIT's traps, a loop over a buffer is several times slower than one over an array. */
    private final byte[] step;

    private final ByteSource source;
    private final ChunkSizes sizes;
    private int index;
    private long offset;
    private long rolling;

    public Chunker(ByteSource source, ChunkSizes sizes) {
        this.source = source;
        this.sizes = sizes;
        this.step = new byte[sizes.totalBytes() > sizes.min() ? STEP_BYTES : 0];
    }

    public boolean hasNext() {
        return offset < sizes.totalBytes();
    }

    /** The room that {@link #next} needs. */
    public int roomNeeded() {
        return (int) Math.min(sizes.max(), sizes.totalBytes() - offset);
    }

    /** Leaves the next chunk in the buffer, from zero to its limit. */
    public Chunk next(ByteBuffer into) throws IOException {
        int size = readToCut(into);
        Chunk chunk =
                new Chunk(index++, offset, size, Blake3.of(into.position(0).limit(size)));
        offset += size;
        return chunk;
    }

    private int readToCut(ByteBuffer into) throws IOException {
        int room = roomNeeded();
        int average = sizes.average();
        int filled = Math.min(sizes.min(), room);
        source.read(offset, into.clear().limit(filled));
        rolling = 0;
        while (filled < room) {
            int end = Math.min(filled + STEP_BYTES, room);
            source.read(offset + filled, into.limit(end));
            into.get(filled, step, 0, end - filled);
            int cut = roll(step, end - filled, (filled < average ? average : average / 4) - 1);
            if (cut > 0) {
                return filled + cut;
            }
            filled = end;
        }
        return room;
    }

    private int roll(byte[] bytes, int length, long mask) {
        long hash = rolling;
        for (int at = 0; at < length; at++) {
            hash = (hash << 1) + GEAR[bytes[at] & 0xFF];
            if ((hash & mask) == 0) {
                return at + 1;
            }
        }
        rolling = hash;
        return 0;
    }

    private static long gearOf(long value) {
        byte[] label = "shredmesh gear 1".getBytes(StandardCharsets.US_ASCII);
        ByteBuffer input =
                ByteBuffer.allocateDirect(label.length + 1).put(label).put((byte) value);
        return Long.reverseBytes(Blake3.of(input.flip()).word0());
    }
}
