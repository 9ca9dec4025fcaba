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

/** Forces many files to disk at once. The disk then joins their flushes, where one after another each would wait for its own. */
final class Forcing {
    private static final int THREADS = 32;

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

    private Forcing() {}

    /** Files or directories. */
    static void force(List<Path> paths) throws IOException {
        AtomicInteger next = new AtomicInteger();
        Callable<Boolean> share = () -> forceFrom(paths, next);
        if (paths.size() <= 2) {
            forceFrom(paths, next);
            return;
        }
        try {
            for (Future<Boolean> done : POOL.invokeAll(Collections.nCopies(Math.min(THREADS, paths.size()), share))) {
                done.get();
            }
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("interrupted", e);
        }
    }

    private static boolean forceFrom(List<Path> paths, AtomicInteger next) throws IOException {
        for (int i = next.getAndIncrement(); i < paths.size(); i = next.getAndIncrement()) {
            try (FileChannel channel = FileChannel.open(paths.get(i))) {
                channel.force(true);
            }
        }
        return true;
    }
}
