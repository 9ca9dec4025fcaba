package dev.shredmesh.node.platform.thread;

import dev.shredmesh.node.platform.net.LibC;
import java.io.IOException;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the rest of the process, the JIT compilers above all, out of the hot threads' time once the warm-up is over. It changes
 * threads that the node did not start, so it is not for an embedded node. A new thread inherits what its maker was given.
 */
public final class HotCores implements Agent {
    private static final String ROLE = "right-of-way";
    private static final long PERIOD_MS = 1000;

    /** A tenth of a contended core: little enough to leave no backlog, and enough to finish a compilation. */
    private static final int COMPILER_NICENESS = 10;

    /** Nine times the share of an ordinary thread. It takes CAP_SYS_NICE or an RLIMIT_NICE of 30. */
    private static final int HOT_NICENESS = -10;

    private final Threads threads;
    private final Set<String> hotRoles;
    private final BooleanSupplier isWarm;
    private final BitSet cores;
    private final RightOfWay rightOfWay = new RightOfWay();
    private Duty duty;
    private @Nullable CoreLoad last;
    private boolean isGiven;

    private enum Duty {
        /** The others go to the cores that no hot thread is pinned to. */
        MOVE,
        /** On the only core they run while the hot threads sleep, as long as {@link RightOfWay} allows. */
        YIELD,
        /** On several cores that all share, the hot threads get a larger share: an overload then drops behind the relay. */
        RAISE,
        /** Where yielding could not be undone, the compilers alone get a smaller share. */
        RENICE,
        NONE
    }

    private HotCores(Threads threads, Set<String> hotRoles, BooleanSupplier isWarm, BitSet cores, Duty duty) {
        this.threads = threads;
        this.hotRoles = hotRoles;
        this.isWarm = isWarm;
        this.cores = cores;
        this.duty = duty;
    }

    /** Adds the agent where it has work. Hot threads that spin would leave nothing to a thread that yields. */
    public static void guard(
            Threads threads, Set<String> hotRoles, BitSet pinned, boolean hotThreadsSleep, BooleanSupplier isWarm) {
        BitSet all = LibC.coresOfCurrentThread();
        BitSet spare = (BitSet) all.clone();
        spare.andNot(pinned);
        boolean moves = !pinned.isEmpty() && !spare.isEmpty();
        if (moves || hotThreadsSleep) {
            Duty duty = moves ? Duty.MOVE : all.cardinality() == 1 ? Duty.YIELD : Duty.RAISE;
            threads.add(
                    new HotCores(threads, hotRoles, isWarm, moves ? spare : all, duty),
                    new SleepingMillisIdleStrategy(PERIOD_MS));
        }
    }

    @Override
    public void onStart() {
        if (duty == Duty.YIELD) {
            // This process may have been started by a yielding thread of the node that it replaced.
            takeBack();
            duty = canLeaveIdlePolicy() ? Duty.YIELD : Duty.RENICE;
        }
    }

    @Override
    public int doWork() {
        if (duty == Duty.YIELD || isWarm.getAsBoolean()) {
            duty = switch (duty) {
                case MOVE -> change(Predicate.not(this::isHot), task -> LibC.confine(task.id(), cores));
                case YIELD -> review();
                case RAISE -> change(this::isHot, task -> LibC.renice(task.id(), HOT_NICENESS));
                case RENICE -> renice();
                case NONE -> Duty.NONE;
            };
        }
        return 0;
    }

    @Override
    public void onClose() {
        if (isGiven) {
            takeBack();
        }
    }

    @Override
    public String roleName() {
        return ROLE;
    }

    private Duty review() {
        try {
            CoreLoad now = CoreLoad.read(cores.nextSetBit(0), hotThreads());
            boolean gives = last != null && rightOfWay.isGivenAfter(now.since(last)) && isWarm.getAsBoolean();
            last = now;
            if (gives && !isGiven) {
                give();
            } else if (!gives && isGiven) {
                takeBack();
            }
            return Duty.YIELD;
        } catch (IOException cannotTell) {
            takeBack();
            return Duty.RENICE;
        }
    }

    /** Changes these threads, once the hot ones can be told from the others. */
    private Duty change(Predicate<Task> which, Consumer<Task> step) {
        List<Task> tasks = Task.all();
        if (tasks.stream().filter(this::isHot).count() < hotThreads().size()) {
            // A thread that has only just started bears its maker's name.
            return duty;
        }
        tasks.stream().filter(which).forEach(step);
        return Duty.NONE;
    }

    private boolean isHot(Task task) {
        return hotRoles.contains(task.name());
    }

    private Duty renice() {
        Task.all().stream().filter(Task::isCompiler).forEach(task -> LibC.renice(task.id(), COMPILER_NICENESS));
        return Duty.NONE;
    }

    private void give() {
        isGiven = true;
        Task.all().stream()
                .filter(task -> !isHot(task)
                        && !threads.isUrgent(task)
                        && !task.runsPauses()
                        && !task.name().equals(ROLE))
                .forEach(task -> LibC.changePolicy(task.id(), LibC.SCHED_OTHER, LibC.SCHED_IDLE));
    }

    private void takeBack() {
        isGiven = false;
        Task.all().forEach(task -> LibC.changePolicy(task.id(), LibC.SCHED_IDLE, LibC.SCHED_OTHER));
    }

    private List<Thread> hotThreads() {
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
