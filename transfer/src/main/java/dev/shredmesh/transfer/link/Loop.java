package dev.shredmesh.transfer.link;

import java.util.concurrent.Executor;

/** The one thread that owns all transfer state. Nothing that runs on it may block. */
public interface Loop extends Executor {
    /** A task that has been scheduled. */
    @FunctionalInterface
    interface Timer {
        /** Does nothing once the task has run. */
        void cancel();
    }

    /** Monotonic. */
    long nowNs();

    /** Runs the task on the loop, later and in order. The only method of this package that any thread may call. */
    @Override
    void execute(Runnable task);

    Timer schedule(long delayNs, Runnable task);
}
