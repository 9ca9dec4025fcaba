package dev.shredmesh.node.platform.thread;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentRunner;
import org.agrona.concurrent.AgentTerminationException;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs each agent on a thread of its own. An agent that throws is dead, and takes the node down with it. */
public final class Threads implements AutoCloseable {
    private static final Duration STALL_LIMIT = Duration.ofSeconds(10);
    private static final Duration LOOP_STALL_LIMIT = Duration.ofMinutes(1);
    private static final Duration BLOCKING_STALL_LIMIT = Duration.ofMinutes(10);
    private static final int LINUX_NAME_LENGTH = 15;
    private static final long STOP_WAIT_MS = 3000;

    private final Logger log = LoggerFactory.getLogger(Threads.class);
    private final List<Watched> agents = new CopyOnWriteArrayList<>();
    private final List<Runnable> chores = new CopyOnWriteArrayList<>();
    private final Map<String, Long> askedNs = new ConcurrentHashMap<>();
    private final Set<String> urgent = ConcurrentHashMap.newKeySet();
    private final Consumer<Throwable> onDeath;
    private volatile boolean isStarted;
    private volatile boolean isClosing;

    public Threads(Consumer<Throwable> onDeath) {
        this.onDeath = onDeath;
    }

    /** Runs the agent once the node starts. Neither a duty cycle nor an idle may take seconds. */
    public void add(Agent agent, IdleStrategy idle) {
        add(agent, idle, STALL_LIMIT);
    }

    /** For an agent that waits on the disk or on other hosts. It is interrupted when the node stops. */
    public void addBlocking(Agent agent, IdleStrategy idle) {
        add(agent, idle, BLOCKING_STALL_LIMIT);
    }

    /** A short chore. All of them share one thread. */
    public synchronized void everySecond(Runnable chore) {
        chores.add(chore);
        if (chores.size() == 1) {
            add(new Chores(), new SleepingMillisIdleStrategy(1000));
        }
    }

    /** A library's event loop counts as stalled, like an agent, once it has long run none of our tasks. */
    public void watch(String name, Executor loop) {
        everySecond(() -> {
            if (askedNs.putIfAbsent(name, System.nanoTime()) == null) {
                loop.execute(() -> askedNs.remove(name));
            }
        });
    }

    /** Before the warm-up ends: on a shared core, the thread of this name must not wait in line with the compilers. */
    public void markUrgent(String threadName) {
        urgent.add(threadName.substring(0, Math.min(threadName.length(), LINUX_NAME_LENGTH)));
    }

    boolean isUrgent(Task task) {
        return urgent.contains(task.name());
    }

    /** For the pools of libraries. What their threads throw goes to the process's handler. */
    public static ThreadFactory daemons(String name) {
        return task -> {
            Thread thread = new Thread(task, name);
            thread.setDaemon(true);
            return thread;
        };
    }

    /** Stops the node, with a non-zero exit. A {@code UserException} is reported as its one line. */
    public void fail(Throwable cause) {
        if (!isClosing) {
            onDeath.accept(cause);
        }
    }

    public synchronized void start() {
        isStarted = true;
        agents.forEach(Watched::start);
    }

    public List<Thread> all() {
        return agents.stream().map(agent -> agent.thread).toList();
    }

    /** The agents that have not ended a duty cycle in time, and the loops that have not run a task. */
    public List<String> stalled() {
        return stalled(System.nanoTime());
    }

    List<String> stalled(long nowNs) {
        return Stream.concat(
                        agents.stream().filter(agent -> agent.isStalled(nowNs)).map(Watched::roleName),
                        askedNs.keySet().stream()
                                .filter(name -> nowNs - askedNs.getOrDefault(name, nowNs) > LOOP_STALL_LIMIT.toNanos()))
                .toList();
    }

    @Override
    public synchronized void close() {
        isClosing = true;
        stopAllBut(Set.of());
    }

    /** Returns once every agent of another role has stopped. */
    public synchronized void stopAllBut(Set<String> roles) {
        List<Watched> stopping = agents.stream()
                .filter(agent -> !roles.contains(agent.roleName()))
                .toList();
        stopping.forEach(agent -> agent.isStopping = true);
        stopping.forEach(agent -> agent.thread.interrupt());
        for (Watched agent : stopping) {
            try {
                agent.thread.join(STOP_WAIT_MS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
            if (agent.thread.isAlive()) {
                log.warn("The {} thread did not stop", agent.roleName());
            }
        }
    }

    private synchronized void add(Agent agent, IdleStrategy idle, Duration stallLimit) {
        Watched watched = new Watched(agent, idle, stallLimit.toNanos());
        agents.add(watched);
        if (isStarted) {
            watched.start();
        }
    }

    private final class Chores implements Agent {
        @Override
        public int doWork() {
            chores.forEach(Runnable::run);
            return 0;
        }

        @Override
        public String roleName() {
            return "chores";
        }
    }

    private final class Watched implements Agent {
        final Thread thread;
        private final Agent agent;
        private final long stallLimitNs;
        private volatile boolean isStopping;
        private volatile long lastCycleNs = System.nanoTime();

        Watched(Agent agent, IdleStrategy idle, long stallLimitNs) {
            this.agent = agent;
            this.stallLimitNs = stallLimitNs;
            this.thread = daemons(agent.roleName()).newThread(new AgentRunner(idle, this::onError, null, this));
        }

        void start() {
            lastCycleNs = System.nanoTime();
            thread.start();
        }

        boolean isStalled(long nowNs) {
            return !thread.isAlive() || nowNs - lastCycleNs > stallLimitNs;
        }

        @Override
        public void onStart() {
            agent.onStart();
        }

        @Override
        public int doWork() throws Exception {
            if (isStopping || isClosing) {
                throw new AgentTerminationException();
            }
            lastCycleNs = System.nanoTime();
            try {
                return agent.doWork();
            } catch (Exception | Error e) {
                if (!isStopping) {
                    fail(e);
                }
                throw new AgentTerminationException();
            }
        }

        /** The interrupt that ended the agent must not also close the files that it is saving. */
        @Override
        public void onClose() {
            Thread.interrupted();
            agent.onClose();
        }

        @Override
        public String roleName() {
            return agent.roleName();
        }

        private void onError(Throwable error) {
            if (!isStopping && !(error instanceof AgentTerminationException)) {
                fail(error);
            }
        }
    }
}
