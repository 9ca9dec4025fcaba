package dev.shredmesh.node.cli;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.host.handover.HandOverChannel;
import dev.shredmesh.node.host.handover.Retirement;
import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.util.Collections;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The life of the process that {@code run} starts: its node begins, alone or in another's place, and ends or is replaced. */
final class Daemon {
    private static final int LONGEST_RETRY_SECONDS = 30;

    private final Systemd systemd = new Systemd();
    private final HeapTarget heapTarget = new HeapTarget();
    private final EnvFileOption envFile;
    private final Reloader reloader;
    private final SuccessorDesk desk;
    private volatile @Nullable Node toStop;
    private volatile boolean isStopping;

    Daemon(EnvFileOption envFile) {
        this.envFile = envFile;
        this.reloader = new Reloader(envFile);
        this.desk = new SuccessorDesk(envFile, systemd.isPresent());
    }

    /** Returns once the node has stopped or been replaced, with the cause if it failed. */
    Optional<Throwable> run(boolean isTakingOver) {
        reloader.catchHangUp();
        Settings settings = envFile.settings();
        Node node = adopt(RunCommand.configure(settings));
        settings.warnings().forEach(log()::warn);
        begin(node, DataDirectory.of(settings), isTakingOver);
        while (true) {
            Threads threads = node.host().threads();
            Thread.setDefaultUncaughtExceptionHandler((thread, error) -> threads.fail(error));
            systemd.onReady(node.host());
            CompletableFuture<SocketChannel> successor = desk.next();
            CompletableFuture.anyOf(node.end(), successor).join();
            if (node.end().isDone()) {
                return node.end().join();
            }
            Optional<Node> next = handOver(node, successor.join());
            if (next.isEmpty()) {
                return Optional.empty();
            }
            node = next.get();
        }
    }

    void stop() {
        isStopping = true;
        Node node = toStop;
        if (node != null) {
            systemd.send("STOPPING=1");
            node.close();
        }
    }

    private Node adopt(Node node) {
        toStop = node;
        return node.with(reloader).with(desk).with(heapTarget).withRightOfWay();
    }

    private void begin(Node node, DataDirectory dataDir, boolean isTakingOver) {
        ControlClient old = new ControlClient(dataDir.path());
        if (isTakingOver && old.isNodeRunning()) {
            node.warmUpFirst();
        }
        if (!isTakingOver || !old.isNodeRunning()) {
            node.start();
            return;
        }
        Optional<SocketChannel> connection = SuccessorDesk.call(old, systemd.isPresent());
        if (connection.isEmpty()) {
            log().warn(
                            "The running node cannot hand over, as one of the first release cannot. It is stopped, and this one"
                                    + " starts: shreds that come in between are lost, and late copies of earlier ones pass again");
            SuccessorDesk.stopInstead(old);
            node.start();
            return;
        }
        try (HandOverChannel channel = new HandOverChannel(connection.get())) {
            node.takeOver(channel);
        } catch (IOException e) {
            throw UserException.of("the take-over failed", e);
        }
    }

    /** Returns the node that this process runs from now on, if any. */
    private Optional<Node> handOver(Node node, SocketChannel connection) {
        systemd.send("WATCHDOG=1");
        try (Retirement retirement = node.retire()) {
            if (serve(connection, retirement) || isStopping) {
                toStop = null;
                node.close();
                return Optional.empty();
            }
            if (!retirement.isReleased()) {
                node.host().control().start();
                return Optional.of(node);
            }
            try (node) {
                return Optional.of(recover(node, retirement));
            }
        }
    }

    /**
     * Only the relay is left, so a whole node takes over from it here. What stopped the successor may stop that one too, and the
     * relay runs on until it has been mended. Returns the old node if it ends meanwhile.
     */
    private Node recover(Node relay, Retirement retirement) {
        CompletableFuture<?> end = relay.end();
        String lastTrouble = "";
        for (int waitSeconds = 1; !end.isDone(); waitSeconds = Math.min(2 * waitSeconds, LONGEST_RETRY_SECONDS)) {
            systemd.send("WATCHDOG=1");
            try {
                return adopt(new Node(relay.host().reloads().running())).takeOver(retirement);
            } catch (RuntimeException | OutOfMemoryError e) {
                toStop = relay;
                retirement.rewind();
                String trouble = e instanceof UserException ? String.valueOf(e.getMessage()) : e.toString();
                if (!trouble.equals(lastTrouble)) {
                    log().warn("Only the relay runs, and the rest is tried again until it starts: {}", trouble);
                    systemd.send("STATUS=Only the relay runs: " + trouble);
                }
                lastTrouble = trouble;
                // The attempt's cache is off the heap, and a relay makes no garbage that would have it freed.
                System.gc();
            }
            for (int second = 0; second < waitSeconds && !end.isDone(); second++) {
                LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
                // The thread that fed the watchdog has stopped with the rest.
                if (Collections.disjoint(relay.host().threads().stalled(), Baton.HOT_THREADS)) {
                    systemd.send("WATCHDOG=1");
                }
            }
        }
        return relay;
    }

    private boolean serve(SocketChannel connection, Retirement retirement) {
        long pid = 0;
        try (connection;
                HandOverChannel channel = new HandOverChannel(connection)) {
            pid = channel.peerPid();
            channel.serve(retirement);
            systemd.passTo(pid);
            log().info("Handed over to process {}", pid);
            return true;
        } catch (IOException e) {
            retirement.rewind();
            log().warn("The take-over by process {} failed, so this node carries on", pid);
            // It was silent for too long, and may hold the ports, or wake and relay beside this node.
            if (e instanceof ClosedChannelException) {
                ProcessHandle.of(pid).ifPresent(ProcessHandle::destroyForcibly);
            }
            return false;
        }
    }

    /** Not a field: the log's level is a setting. */
    private static Logger log() {
        return LoggerFactory.getLogger(Node.class);
    }
}
