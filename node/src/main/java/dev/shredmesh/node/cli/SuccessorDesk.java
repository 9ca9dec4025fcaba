package dev.shredmesh.node.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.host.handover.HandOverChannel;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Where a new process asks for the running node's place, and where {@code restart} has the node start that process. */
final class SuccessorDesk implements Service {
    private static final Duration STOP_WAIT = Duration.ofSeconds(60);

    private final EnvFileOption envFile;
    private final boolean isUnderSystemd;
    private CompletableFuture<SocketChannel> successor = new CompletableFuture<>();
    private @Nullable Process child;

    /** The process's, from before its threads were moved off the pinned ones. Empty where they cannot be told. */
    private BitSet cores = new BitSet();

    record Request(int format, boolean underSystemd) {}

    /** The launcher is the asker's, which may be of a newer version in another directory. */
    record Restart(String launcher) {}

    SuccessorDesk(EnvFileOption envFile, boolean isUnderSystemd) {
        this.envFile = envFile;
        this.isUnderSystemd = isUnderSystemd;
    }

    /** The new process's side. Empty if one of the two cannot pass sockets. */
    static Optional<SocketChannel> call(ControlClient old, boolean isUnderSystemd) {
        return Network.fastest() == Network.EPOLL
                ? old.converse(HandOverChannel.COMMAND, new Request(HandOverChannel.VERSION, isUnderSystemd))
                : Optional.empty();
    }

    /** Returns once the old node's process has ended. A program that embeds a node is never stopped. */
    static void stopInstead(ControlClient old) {
        long pid = old.call("status", Map.of()).at("/node/pid").asLong();
        ProcessHandle process = ProcessHandle.of(pid)
                .filter(found -> pid != ProcessHandle.current().pid() && isRunCommand(found))
                .orElseThrow(() -> new UserException("the running node, process " + pid
                        + ", cannot hand over, and is no 'shredmesh run' that this one can see; stop it first"));
        process.destroy();
        for (long startNs = System.nanoTime(); isRunCommand(process); LockSupport.parkNanos(2_000_000)) {
            if (System.nanoTime() - startNs > STOP_WAIT.toNanos()) {
                throw new UserException("the running node, process " + pid + ", does not stop");
            }
        }
    }

    @Override
    public synchronized void open(Host host) {
        if (cores.isEmpty()) {
            cores = LibC.coresOfCurrentThread();
        }
        if (host.network() == Network.EPOLL) {
            host.control().conversation(HandOverChannel.COMMAND, this::admit);
        }
        host.control().command("restart", (arguments, progress) -> spawn(Json.as(arguments, Restart.class)));
    }

    /** The next process that asks. One that has asked stays the answer until the caller has dealt with it and closed it. */
    synchronized CompletableFuture<SocketChannel> next() {
        if (successor.isDone() && !successor.join().isOpen()) {
            successor = new CompletableFuture<>();
        }
        return successor;
    }

    private Consumer<SocketChannel> admit(JsonNode arguments) {
        Request request = Json.as(arguments, Request.class);
        if (request.format != HandOverChannel.VERSION) {
            throw new UserException("the running node hands over in format " + HandOverChannel.VERSION
                    + ", and this one takes format " + request.format + "; stop it first");
        }
        if (isUnderSystemd && !request.underSystemd) {
            throw new UserException(
                    "the running node is a systemd service, which would end with it; use 'shredmesh restart'");
        }
        if (next().isDone()) {
            throw new UserException("another process is taking over");
        }
        return connection -> {
            if (!next().complete(connection)) {
                CloseHelper.quietClose(connection);
            }
        };
    }

    /** As a child it has this node's environment, user and log, and systemd counts it as part of the service. */
    private synchronized long spawn(Restart restart) throws IOException {
        if (restart.launcher == null || Network.fastest() != Network.EPOLL) {
            throw new UserException("this node is on the portable path, and cannot hand over; stop it and start it");
        }
        if (child != null && child.isAlive()) {
            throw new UserException("a restart is under way, as process " + child.pid());
        }
        List<String> command = new ArrayList<>(List.of(restart.launcher, "run", "--take-over"));
        envFile.file().ifPresent(file -> command.addAll(List.of("--env-file", file.toString())));
        // A child has the cores of the thread that starts it, and chooses its threading by their number.
        BitSet own = LibC.coresOfCurrentThread();
        LibC.confine(0, cores);
        try {
            child = new ProcessBuilder(command).inheritIO().start();
        } finally {
            LibC.confine(0, own);
        }
        return child.pid();
    }

    /** A process that has ended, but that its parent has not yet reaped, has no command line. */
    private static boolean isRunCommand(ProcessHandle process) {
        String line;
        try {
            line = Files.readString(Path.of("/proc/" + process.pid() + "/cmdline"), ISO_8859_1)
                    .replace('\0', ' ');
        } catch (IOException noProcFiles) {
            line = process.info().commandLine().orElse("");
        }
        return line.contains(Main.class.getName() + " run");
    }
}
