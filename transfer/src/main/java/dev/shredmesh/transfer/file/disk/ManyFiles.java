package dev.shredmesh.transfer.file.disk;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Works on many files at once. The disk then joins their flushes, where one after another each would wait for its own. */
final class ManyFiles {
    private static final int THREADS = 16;

    /** Its threads exist only while there is work, and each caller queues at most one task for each. */
    private static final ThreadPoolExecutor POOL = new ThreadPoolExecutor(
            THREADS,
            THREADS,
            5,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory("transfer-sync", true));

    static {
        POOL.allowCoreThreadTimeOut(true);
    }

    /** The work on one of them. */
    @FunctionalInterface
    interface Step<T> {
        void run(T file) throws IOException;
    }

    private ManyFiles() {}

    /** Returns, or throws, only once no step is running. */
    static <T> void each(List<T> files, Step<T> step) throws IOException {
        if (files.size() == 1) {
            step.run(files.get(0));
            return;
        }
        AtomicInteger next = new AtomicInteger();
        Callable<Boolean> share = () -> {
            for (int i = next.getAndIncrement(); i < files.size(); i = next.getAndIncrement()) {
                step.run(files.get(i));
            }
            return true;
        };
        try {
            for (Future<Boolean> done : POOL.invokeAll(Collections.nCopies(Math.min(THREADS, files.size()), share))) {
                done.get();
            }
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", e);
        }
    }

    /** A file or a directory. */
    static void force(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }
}
