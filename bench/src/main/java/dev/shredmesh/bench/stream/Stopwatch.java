package dev.shredmesh.bench.stream;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.wire.entry.TransactionView;
import java.io.File;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The plugins of {@link PluginDelayRun}. A transaction's first eight signature bytes number a cell in a mapped file, where
 * they write the time of its call. All processes of a host share that clock, and the report costs no system call.
 */
public abstract class Stopwatch implements Plugin {
    static final String FILE_VARIABLE = "STOPWATCH_FILE";

    private final UnsafeBuffer cells =
            new UnsafeBuffer(IoUtil.mapExistingFile(new File(System.getenv(FILE_VARIABLE)), "stopwatch"));

    /** Writes every page once, so that no stamp waits for a page fault. */
    @Override
    public void onStart() {
        cells.setMemory(0, cells.capacity(), (byte) 0);
    }

    void stamp(TransactionView transaction) {
        long nowNs = System.nanoTime();
        cells.putLong((int) transaction.buffer().getLong(transaction.signatureOffset(0)) * Long.BYTES, nowNs);
    }

    public static final class Early extends Stopwatch {
        @Override
        public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
            stamp(transaction);
        }
    }

    public static final class Whole extends Stopwatch {
        @Override
        public void onTransaction(Batch batch, int index, TransactionView transaction) {
            stamp(transaction);
        }
    }
}
