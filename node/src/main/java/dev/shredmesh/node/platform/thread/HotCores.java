package dev.shredmesh.node.platform.thread;

import dev.shredmesh.node.platform.net.LibC;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the rest of the process, the JIT compilers above all, out of the hot threads' time. It changes threads that the
 * node did not start, so it is not for an embedded node. A new thread inherits what its maker was given.
 */
public final class HotCores {
    /** A tenth of a contended core: little enough to leave no backlog, and enough to finish a compilation. */
    private static final int COMPILER_NICENESS = 10;

    private final Threads threads;
    private final Set<String> hotRoles;
    private final BooleanSupplier isWarm;
    private final int core;
    private final RightOfWay rightOfWay = new RightOfWay();
    private @Nullable CoreLoad last;
    private boolean isGiven;
    private boolean canGive = canLeaveIdlePolicy();
    private boolean isDone;

    private HotCores(Threads threads, Set<String> hotRoles, BooleanSupplier isWarm, int core) {
        this.threads = threads;
        this.hotRoles = hotRoles;
        this.isWarm = isWarm;
        this.core = core;
    }

    /** Moves every other thread off the cores that hot threads are pinned to, if the process has more. */
    public static void reserve(Threads threads, Set<String> hotRoles, BooleanSupplier isWarm, BitSet pinned) {
        BitSet spare = LibC.coresOfCurrentThread();
        spare.andNot(pinned);
        AtomicBoolean isDue = new AtomicBoolean(!pinned.isEmpty() && !spare.isEmpty());
        threads.everySecond(() -> {
            if (isDue.get() && isWarm.getAsBoolean()) {
                List<Task> others = new ArrayList<>(Task.all());
                int all = others.size();
                others.removeIf(task -> hotRoles.contains(task.name()));
                // A thread that has only just started bears its maker's name.
                if (all - others.size() >= hotThreads(threads, hotRoles).size()) {
                    others.forEach(task -> LibC.confine(task.id(), spare));
                    isDue.set(false);
                }
            }
        });
    }

    /** For hot threads that sleep when they have no work. Does nothing unless the process has just one core. */
    public static void share(Threads threads, Set<String> hotRoles, BooleanSupplier isWarm) {
        BitSet cores = LibC.coresOfCurrentThread();
        if (cores.cardinality() == 1) {
            threads.everySecond(new HotCores(threads, hotRoles, isWarm, cores.nextSetBit(0))::review);
        }
    }

    private void review() {
        if (isDone) {
            return;
        }
        if (canGive) {
            try {
                CoreLoad now = CoreLoad.read(core, hotThreads(threads, hotRoles));
                give(last != null && isWarm.getAsBoolean() && rightOfWay.isGivenAfter(now.since(last)));
                last = now;
            } catch (IOException cannotTell) {
                give(false);
                canGive = false;
            }
        } else if (isWarm.getAsBoolean()) {
            Task.all().stream().filter(Task::isCompiler).forEach(task -> LibC.renice(task.id(), COMPILER_NICENESS));
            isDone = true;
        }
    }

    /** The calling thread is left as it is, since it must be able to take the gift back. */
    private void give(boolean gives) {
        if (gives == isGiven) {
            return;
        }
        isGiven = gives;
        String own = Thread.currentThread().getName();
        for (Task task : Task.all()) {
            if (!gives) {
                LibC.changePolicy(task.id(), LibC.SCHED_IDLE, LibC.SCHED_OTHER);
            } else if (!hotRoles.contains(task.name())
                    && !task.runsPauses()
                    && !task.name().equals(own)) {
                LibC.changePolicy(task.id(), LibC.SCHED_OTHER, LibC.SCHED_IDLE);
            }
        }
    }

    private static List<Thread> hotThreads(Threads threads, Set<String> hotRoles) {
        return threads.all().stream()
                .filter(thread -> hotRoles.contains(thread.getName()))
                .toList();
    }

    /** Any thread may become idle, but coming back takes CAP_SYS_NICE or an RLIMIT_NICE of 20. A spare one tries. */
    private static boolean canLeaveIdlePolicy() {
        return CompletableFuture.supplyAsync(
                        () -> LibC.changePolicy(0, LibC.SCHED_OTHER, LibC.SCHED_IDLE)
                                && LibC.changePolicy(0, LibC.SCHED_IDLE, LibC.SCHED_OTHER),
                        probe ->
                                Threads.daemons("policy-probe").newThread(probe).start())
                .join();
    }
}
