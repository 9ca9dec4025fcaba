package dev.shredmesh.node.platform.control;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.file.FileErrors;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.io.CharConversionException;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers commands on a socket that only the node's user can open, each on a thread of its own. */
public final class ControlServer implements AutoCloseable {
    private static final int MAX_CONNECTIONS = 64;
    private static final int MAX_REQUEST_BYTES = 1 << 20;

    private final Logger log = LoggerFactory.getLogger(ControlServer.class);
    private final Map<String, Handler> handlers = new ConcurrentHashMap<>();
    private final ExecutorService connections = new ThreadPoolExecutor(
            0, MAX_CONNECTIONS, 10, TimeUnit.SECONDS, new SynchronousQueue<>(), Threads.daemons("control"));
    private final Path socket;
    private final Counter refused;
    private @Nullable ServerSocketChannel listener;
    private @Nullable ServerSocketChannel accepting;
    private @Nullable Object fileKey;

    /** One command. It may block, and is interrupted when the node stops. */
    @FunctionalInterface
    public interface Handler {
        /** Returns a record, list or map for {@link Json}. A {@link UserException} reaches the user as its line. */
        Object handle(JsonNode arguments, Progress progress) throws IOException, InterruptedException;
    }

    @FunctionalInterface
    public interface Progress {
        /** Blocks while the client does not read, and throws once it has gone. */
        void send(Object update) throws IOException;
    }

    @FunctionalInterface
    public interface Conversation {
        /** Refuses with a {@link UserException}, or returns the connection's next owner, which must not block. */
        Consumer<SocketChannel> accept(JsonNode arguments);
    }

    private record Upgrade(Consumer<SocketChannel> owner) {}

    public ControlServer(Path dataDir, Metrics metrics) {
        this.socket = dataDir.resolve(ControlChannel.SOCKET);
        this.refused = metrics.counter("sof_control_refused_total", "Commands refused because 64 were running.");
    }

    public void command(String name, Handler handler) {
        if (handlers.putIfAbsent(name, handler) != null) {
            throw new IllegalArgumentException("two commands are named " + name);
        }
    }

    /** A command that, once it has been answered with {@code true}, gives its connection away. */
    public void conversation(String name, Conversation conversation) {
        command(name, (arguments, progress) -> new Upgrade(conversation.accept(arguments)));
    }

    /**
     * Replaces the socket that lies there, which is a dead node's or one that is being replaced. Commands wait until
     * {@link #start}.
     */
    public synchronized void bind() {
        try {
            CloseHelper.quietClose(listener);
            ServerSocketChannel channel = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
            listener = channel;
            // Bound in a private directory and then moved, so that it is never open to others.
            Path hidden = Files.createTempDirectory(socket.getParent(), "").resolve("s");
            ControlChannel.withAddress(hidden, channel::bind);
            Files.setPosixFilePermissions(hidden, PosixFilePermissions.fromString("rw-------"));
            fileKey = keyOf(hidden);
            Files.move(hidden, socket, StandardCopyOption.ATOMIC_MOVE);
            Files.delete(hidden.getParent());
        } catch (IOException e) {
            throw UserException.of(socket, e);
        }
    }

    /** Binds too, unless the socket that lies there is this server's. */
    public synchronized void start() {
        if (!isBound()) {
            bind();
        }
        ServerSocketChannel channel = requireNonNull(listener);
        if (!channel.equals(accepting)) {
            accepting = channel;
            Threads.daemons("control-accept").newThread(() -> accept(channel)).start();
        }
    }

    @Override
    public synchronized void close() {
        if (isBound()) {
            CloseHelper.quietClose(() -> Files.delete(socket));
        }
        CloseHelper.quietClose(listener);
        fileKey = null;
        connections.shutdownNow();
    }

    private boolean isBound() {
        try {
            return fileKey != null && fileKey.equals(keyOf(socket));
        } catch (IOException absent) {
            return false;
        }
    }

    private static Object keyOf(Path file) throws IOException {
        return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    }

    private void accept(ServerSocketChannel from) {
        while (from.isOpen()) {
            try {
                dispatch(new ControlChannel(from.accept()));
            } catch (IOException closedOrOutOfDescriptors) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
            }
        }
    }

    private void dispatch(ControlChannel channel) throws IOException {
        try {
            connections.execute(() -> serve(channel));
        } catch (RejectedExecutionException full) {
            refused.increment();
            try (channel) {
                channel.write(Map.of("error", "the node is busy with " + MAX_CONNECTIONS + " other commands"));
            }
        }
    }

    private void serve(ControlChannel channel) {
        try (channel) {
            Map<String, Object> answer;
            try {
                answer = answer(channel.read(MAX_REQUEST_BYTES), channel);
            } catch (JsonProcessingException | CharConversionException e) {
                answer = Map.of("error", "expected one line of JSON");
            }
            if (answer.get("result") instanceof Upgrade upgrade) {
                channel.write(Map.of("result", true));
                upgrade.owner.accept(channel.detach());
            } else {
                channel.write(answer);
            }
        } catch (IOException | InterruptedException e) {
            log.debug("A command ended early: {}", e.toString());
        }
    }

    private Map<String, Object> answer(JsonNode request, ControlChannel channel) throws InterruptedException {
        String command = request.path("command").asText();
        Handler handler = handlers.get(command);
        if (handler == null || request.path("version").asInt() != ControlChannel.VERSION) {
            return Map.of(
                    "error", ControlChannel.NOT_OFFERED + " '" + command + "'; restart it if it is an older version");
        }
        try {
            return Map.of(
                    "result",
                    handler.handle(request.path("arguments"), update -> channel.write(Map.of("progress", update))));
        } catch (UserException e) {
            return Map.of("error", String.valueOf(e.getMessage()));
        } catch (IOException e) {
            return Map.of("error", command + ": " + FileErrors.reason(e));
        } catch (RuntimeException e) {
            log.error("The command '{}' failed", command, e);
            return Map.of("error", command + " failed: " + e + "; the node's log has more");
        }
    }
}
