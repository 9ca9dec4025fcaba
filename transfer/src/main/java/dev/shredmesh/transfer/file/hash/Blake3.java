package dev.shredmesh.transfer.file.hash;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.simd.VectorApi;
import java.nio.ByteBuffer;

/** Unkeyed BLAKE3-256 of bytes that are all in memory. The tree is hashed level by level. One thread owns it. */
public final class Blake3 {
    private static final ThreadLocal<Blake3> OF_THREAD = ThreadLocal.withInitial(Blake3::fastest);

    private final Compressor compressor;
    private final boolean waitsForTheJit;
    private ByteBuffer level = ByteBuffer.allocate(0);

    private Blake3(Compressor compressor, boolean waitsForTheJit) {
        this.compressor = compressor;
        this.waitsForTheJit = waitsForTheJit;
    }

    /** The hash of the buffer's remaining bytes, which stay unread. Any thread may call. */
    public static Hash of(ByteBuffer bytes) {
        return OF_THREAD.get().hash(bytes);
    }

    /** Vectorised where the JVM has {@code jdk.incubator.vector}, once that code is compiled. */
    public static Blake3 fastest() {
        return widest(true);
    }

    static Blake3 widest(boolean waitsForTheJit) {
        return new Blake3(
                VectorApi.newInstance(Compressor.class, "VectorCompressor").orElseGet(Compressor::new), waitsForTheJit);
    }

    public static Blake3 scalar() {
        return new Blake3(new Compressor(), false);
    }

    /** How many 1 KiB chunks are hashed at once. */
    public int lanes() {
        return compressor.lanes();
    }

    /** Whether vectors are in use by now, if they ever will be. Asking brings that nearer. */
    public boolean isCompiled() {
        return compressor.isCompiled();
    }

    public Hash hash(ByteBuffer bytes) {
        ByteBuffer in = bytes.slice().order(LITTLE_ENDIAN);
        int length = in.remaining();
        int whole = length / Compressor.CHUNK_BYTES;
        int tail = length % Compressor.CHUNK_BYTES;
        if (level.capacity() < (whole + 1) * Hash.BYTES) {
            level = ByteBuffer.allocateDirect(2 * (whole + 1) * Hash.BYTES).order(LITTLE_ENDIAN);
        }
        if (length <= Compressor.CHUNK_BYTES) {
            compressor.one(in, 0, length, 0, Compressor.ROOT, level, 0);
        } else {
            compressLevel(in, whole, false);
            if (tail > 0) {
                compressor.one(in, length - tail, tail, whole, 0, level, whole * Hash.BYTES);
            }
            reduce(tail > 0 ? whole + 1 : whole);
        }
        return Hash.read(level.slice(0, Hash.BYTES));
    }

    private void compressLevel(ByteBuffer in, int count, boolean areParents) {
        if (!waitsForTheJit || compressor.isCompiled()) {
            compressor.manyAtOnce(in, count, areParents, level);
        } else {
            compressor.many(in, count, areParents, level);
        }
    }

    /** Pairing from the left, with an odd node rising unchanged, gives BLAKE3's left-full tree. */
    private void reduce(int leaves) {
        for (int count = leaves; count > 2; count = (count + 1) / 2) {
            compressLevel(level, count / 2, true);
            if (count % 2 == 1) {
                level.put(count / 2 * Hash.BYTES, level, (count - 1) * Hash.BYTES, Hash.BYTES);
            }
        }
        compressor.one(level, 0, Compressor.BLOCK_BYTES, 0, Compressor.PARENT | Compressor.ROOT, level, 0);
    }
}
