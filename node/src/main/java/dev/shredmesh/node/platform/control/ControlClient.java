package dev.shredmesh.node.platform.control;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.agrona.CloseHelper;

/** Sends commands to the node that runs in a data directory. Every failure is a {@link UserException}. */
public final class ControlClient {
    private static final int MAX_REPLY_BYTES = 64 << 20;

    private final Path dataDir;

    public ControlClient(Path dataDir) {
        this.dataDir = dataDir;
    }

    /** Whether a node has begun to start, or runs. One that is starting answers when it has. */
    public boolean isNodeRunning() {
        try {
            connect().close();
            return true;
        } catch (UserException | IOException absent) {
            return false;
        }
    }

    /** The arguments are a record or a map. */
    public JsonNode call(String command, Object arguments) {
        return call(command, arguments, progress -> {});
    }

    public JsonNode call(String command, Object arguments, Consumer<JsonNode> onProgress) {
        try (ControlChannel channel = connect()) {
            return resultOf(ask(channel, command, arguments, onProgress));
        } catch (IOException e) {
            throw UserException.of("the node stopped answering", e);
        }
    }

    /** The connection of a {@link ControlServer#conversation}; empty if the node has none of that name. */
    public Optional<SocketChannel> converse(String command, Object arguments) {
        try (ControlChannel channel = connect()) {
            JsonNode reply = ask(channel, command, arguments, progress -> {});
            if (reply.path("error").asText().startsWith(ControlChannel.NOT_OFFERED)) {
                return Optional.empty();
            }
            resultOf(reply);
            return Optional.of(channel.detach());
        } catch (IOException e) {
            throw UserException.of("the node stopped answering", e);
        }
    }

    private static JsonNode ask(ControlChannel channel, String command, Object arguments, Consumer<JsonNode> onProgress)
            throws IOException {
        channel.write(Map.of("version", ControlChannel.VERSION, "command", command, "arguments", arguments));
        JsonNode reply = channel.read(MAX_REPLY_BYTES);
        for (; reply.has("progress"); reply = channel.read(MAX_REPLY_BYTES)) {
            onProgress.accept(reply.path("progress"));
        }
        return reply;
    }

    private static JsonNode resultOf(JsonNode reply) {
        if (reply.has("error")) {
            throw new UserException(reply.path("error").asText());
        }
        return reply.path("result");
    }

    private ControlChannel connect() {
        Path socket = dataDir.resolve(ControlChannel.SOCKET);
        SocketChannel channel = null;
        try {
            channel = SocketChannel.open(StandardProtocolFamily.UNIX);
            ControlChannel.withAddress(socket, channel::connect);
            return new ControlChannel(channel);
        } catch (IOException e) {
            CloseHelper.quietClose(channel);
            if (e instanceof ConnectException || Files.notExists(socket)) {
                throw new UserException(
                        "no node runs in SOF_DATA_DIR=" + dataDir
                                + "; start one with 'shredmesh run', or name the running node's directory",
                        e);
            }
            throw UserException.of(socket + " is for the node's own user", e);
        }
    }
}
