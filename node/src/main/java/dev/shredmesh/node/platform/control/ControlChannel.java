package dev.shredmesh.node.platform.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/**
 * One command's connection: a line of JSON each way, with any number of progress lines before the answer.
 *
 * <pre>
 * {"version":1,"command":"status","arguments":{}}
 * {"progress":...}
 * {"result":...} or {"error":"one line"}
 * </pre>
 */
final class ControlChannel implements AutoCloseable {
    static final int VERSION = 1;
    static final String NOT_OFFERED = "the running node does not offer";
    static final String SOCKET = "control.sock";

    /** {@code sun_path} holds 104 bytes on macOS. */
    private static final int MAX_PATH_BYTES = 100;

    private final SocketChannel channel;
    private final InputStream input;
    private boolean isDetached;

    @FunctionalInterface
    interface AddressUse {
        void accept(UnixDomainSocketAddress address) throws IOException;
    }

    ControlChannel(SocketChannel channel) {
        this.channel = channel;
        this.input = new BufferedInputStream(Channels.newInputStream(channel));
    }

    /** Reaches a socket whose path is too long for an address through a link to its directory. */
    static void withAddress(Path socket, AddressUse use) throws IOException {
        if (socket.toString().getBytes(UTF_8).length <= MAX_PATH_BYTES) {
            use.accept(UnixDomainSocketAddress.of(socket));
            return;
        }
        Path temporary = Files.createTempDirectory("sm");
        Path link = temporary.resolve("d");
        try {
            Files.createSymbolicLink(link, socket.toAbsolutePath().getParent());
            use.accept(UnixDomainSocketAddress.of(link.resolve(socket.getFileName())));
        } finally {
            Files.deleteIfExists(link);
            Files.delete(temporary);
        }
    }

    JsonNode read(int maxBytes) throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        for (int b = input.read(); b != '\n'; b = input.read()) {
            if (b < 0) {
                throw new EOFException("the connection was closed");
            }
            if (line.size() == maxBytes) {
                throw new IOException("a message of more than " + maxBytes + " bytes");
            }
            line.write(b);
        }
        return Json.MAPPER.readTree(line.toByteArray());
    }

    synchronized void write(Map<String, Object> message) throws IOException {
        ByteBuffer line = UTF_8.encode(Json.MAPPER.writeValueAsString(message) + '\n');
        while (line.hasRemaining()) {
            channel.write(line);
        }
    }

    /** The caller now owns the connection. The other end must have sent nothing after its last line. */
    SocketChannel detach() {
        isDetached = true;
        return channel;
    }

    @Override
    public void close() throws IOException {
        if (!isDetached) {
            channel.close();
        }
    }
}
