package dev.shredmesh.transfer.file.engine;

import dev.shredmesh.transfer.link.Loop;
import java.io.IOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs jobs on the workers one after another, and reports each result on the loop, in order. What only a lane's jobs
 * touch needs no lock. A failed job does not stop later ones, which may have buffers and files to release. The owner
 * bounds how many jobs it submits.
 */
public final class Lane {
    private static final Logger LOG = LoggerFactory.getLogger(Lane.class);
    private static final int JOBS_PER_TURN = 8;

    private final Queue<Runnable> jobs = new ConcurrentLinkedQueue<>();
    private final AtomicInteger waiting = new AtomicInteger();
    private final Workers workers;
    private final Loop loop;
    private final Object subject;
    private final Consumer<Failure> onFailure;

    /** Work with a result. */
    @FunctionalInterface
    public interface Job<T> {
        T run() throws IOException;
    }

    /** Work without one. */
    @FunctionalInterface
    public interface Chore {
        void run() throws IOException;
    }

    Lane(Workers workers, Loop loop, Object subject, Consumer<Failure> onFailure) {
        this.workers = workers;
        this.loop = loop;
        this.subject = subject;
        this.onFailure = onFailure;
    }

    public <T> void submit(Job<T> job, Consumer<T> then) {
        jobs.add(() -> loop.execute(outcomeOf(job, then)));
        if (waiting.getAndIncrement() == 0) {
            workers.execute(this::takeTurn);
        }
    }

    public void run(Chore chore, Runnable then) {
        submit(
                () -> {
                    chore.run();
                    return then;
                },
                Runnable::run);
    }

    /** For cleaning up: an error is only logged, and {@code then} runs regardless. */
    public void finish(Chore chore, Runnable then) {
        run(
                () -> {
                    try {
                        chore.run();
                    } catch (IOException | RuntimeException e) {
                        LOG.warn("Could not tidy up {}: {}", subject, e.getMessage());
                    }
                },
                then);
    }

    private void takeTurn() {
        for (int turn = 0; turn < JOBS_PER_TURN; turn++) {
            jobs.remove().run();
            if (waiting.decrementAndGet() == 0) {
                return;
            }
        }
        workers.execute(this::takeTurn);
    }

    private <T> Runnable outcomeOf(Job<T> job, Consumer<T> then) {
        try {
            T result = job.run();
            return () -> then.accept(result);
        } catch (IOException e) {
            return report(Failure.disk(subject, e));
        } catch (Failure failure) {
            return report(failure);
        } catch (IndexOutOfBoundsException cutShort) {
            return report(Failure.protocol("a message is cut short"));
        } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
            LOG.error("Work on {} failed", subject, e);
            return report(new Failure(Failure.Kind.REFUSED, subject + ": " + e + "; see the node's log"));
        }
    }

    private Runnable report(Failure failure) {
        return () -> onFailure.accept(failure);
    }
}
