package dev.shredmesh.transfer.file.chunk;

import dev.shredmesh.transfer.file.hash.Blake3;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Has the JIT compile the cutting and hashing before a transfer waits on them. */
public final class Rehearsal {
    private static final int BYTES = 1 << 20;
    private static final long COMPILED_WITHIN_NS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long LIMIT_NS = TimeUnit.SECONDS.toNanos(3);

    /** After these the compiler has the work, and further trials only keep it from being dropped as cold. */
    private static final int TRIALS_TO_QUEUE_IT = 3000;

    private static final int MAX_TRIALS = 15_000;

    private Rehearsal() {}

    /** Cuts and hashes noise until that is fast. It pauses now and then, so that the compiler gets its turn. */
    public static void run() {
        Blake3 blake3 = Blake3.fastest();
        if (blake3.lanes() == 1) {
            return;
        }
        for (int trials = 0; trials < MAX_TRIALS && !blake3.isCompiled(); trials++) {
            if (trials > TRIALS_TO_QUEUE_IT) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2));
            }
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
