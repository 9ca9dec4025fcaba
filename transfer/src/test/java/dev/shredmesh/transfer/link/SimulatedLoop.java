package dev.shredmesh.transfer.link;

import java.time.Duration;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Timer;
import java.util.function.BooleanSupplier;

/** A loop on a virtual clock, run by the test's thread. Other threads may hand it tasks. */
public final class SimulatedLoop implements Loop {
    private record Task(long dueNs, long order, Runnable body) {}

    private final PriorityQueue<Task> tasks =
            new PriorityQueue<>(Comparator.comparingLong(Task::dueNs).thenComparingLong(Task::order));
    private volatile long nowNs;
    private long order;

    @Override
    public long nowNs() {
        return nowNs;
    }

    @Override
    public void execute(Runnable task) {
        schedule(0, task);
    }

    @Override
    public synchronized Timer schedule(long delayNs, Runnable body) {
        Task task = new Task(nowNs + Math.max(0, delayNs), order++, body);
        tasks.add(task);
        return () -> cancel(task);
    }

    public void runFor(Duration time) {
        runUntil(() -> false, time);
    }

    /** Whether the condition came true within this much virtual time. */
    public boolean runUntil(BooleanSupplier condition, Duration limit) {
        long endNs = nowNs + limit.toNanos();
        while (!condition.getAsBoolean()) {
            Task task = takeDue(endNs);
            if (task == null) {
                nowNs = endNs;
                return condition.getAsBoolean();
            }
            nowNs = task.dueNs;
            task.body.run();
        }
        return true;
    }

    private synchronized void cancel(Task task) {
        tasks.remove(task);
    }

    private synchronized Task takeDue(long endNs) {
        return tasks.isEmpty() || tasks.peek().dueNs > endNs ? null : tasks.poll();
    }
}
