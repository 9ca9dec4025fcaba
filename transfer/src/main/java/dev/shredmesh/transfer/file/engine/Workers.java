package dev.shredmesh.transfer.file.engine;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/** The threads that hash, compress and wait for the disk. Each {@link Lane} has at most one task among them. */
public final class Workers {
    private final Executor threads;
    private final AtomicInteger unfinished = new AtomicInteger();

    public Workers(Executor threads) {
        this.threads = threads;
    }

    /** Any thread may ask. */
    public boolean isIdle() {
        return unfinished.get() == 0;
    }

    void execute(Runnable task) {
        unfinished.incrementAndGet();
        threads.execute(() -> {
            try {
                task.run();
            } finally {
                unfinished.decrementAndGet();
            }
        });
    }
}
