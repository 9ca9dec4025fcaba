package dev.shredmesh.node.platform.thread;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class ThreadsTest {
    @Test
    void aLoopIsStalledWhileItLeavesATaskUnrun() throws InterruptedException {
        BlockingQueue<Runnable> tasks = new LinkedBlockingQueue<>();
        Threads threads = new Threads(Throwable::printStackTrace);
        Runnable task;
        try (threads) {
            threads.watch("loop", tasks::add);
            threads.start();
            task = tasks.poll(90, TimeUnit.SECONDS);
        }
        long laterNs = System.nanoTime() + TimeUnit.MINUTES.toNanos(2);

        assertThat(threads.stalled(laterNs)).contains("loop");
        task.run();
        assertThat(threads.stalled(laterNs)).doesNotContain("loop");
    }
}
