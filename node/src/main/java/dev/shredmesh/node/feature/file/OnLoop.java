package dev.shredmesh.node.feature.file;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.link.Loop;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Lets other threads reach the state that the transfer loop owns. */
final class OnLoop {
    private static final long PATIENCE_SECONDS = 10;

    private final Loop loop;

    OnLoop(Loop loop) {
        this.loop = loop;
    }

    void run(Runnable task) {
        loop.execute(task);
    }

    /** What the task throws is thrown here. */
    <T> T call(Supplier<T> task) {
        try {
            return CompletableFuture.supplyAsync(task, loop)
                    .orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS)
                    .join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause
                    ? cause
                    : new UserException("the transfer loop does not answer; see the node's log", e);
        }
    }
}
