package dev.shredmesh.transfer.file.chunk;

import dev.shredmesh.transfer.file.hash.Blake3;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Until the JIT has compiled it, vector code is a hundred times slower. This has it compiled before a transfer waits on it. */
public final class Rehearsal {
    private static final int BYTES = 1 << 20;
    private static final long COMPILED_WITHIN_NS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long LIMIT_NS = TimeUnit.SECONDS.toNanos(3);

    private Rehearsal() {}

    /** Cuts and hashes noise, about a second of one core. It pauses now and then, so that the compiler gets its turn. */
    public static void run() {
        if (Blake3.fastest().lanes() == 1) {
            return;
        }
        byte[] noise = new byte[BYTES];
        new SplittableRandom(1).nextBytes(noise);
        ByteBuffer buffer = ByteBuffer.allocateDirect(BYTES);
        for (long beganNs = System.nanoTime(), tookNs = LIMIT_NS;
                tookNs > COMPILED_WITHIN_NS && System.nanoTime() - beganNs < LIMIT_NS; ) {
            long startNs = System.nanoTime();
            Chunker chunker = new Chunker(
                    (offset, into) -> into.put(noise, (int) offset, into.remaining()), new ChunkSizes(BYTES));
            try {
                while (chunker.hasNext()) {
                    chunker.next(buffer);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            tookNs = System.nanoTime() - startNs;
            LockSupport.parkNanos(tookNs);
        }
    }
}
