package dev.shredmesh.bench.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.platform.control.ControlServer;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.metric.Metrics;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** A line on the control socket. Whatever it holds, the answer is a result or an error. */
final class ControlTarget implements FuzzTarget {
    private final Path socket;

    ControlTarget() {
        try {
            Path directory = Files.createTempDirectory("fuzz");
            socket = directory.resolve("control.sock");
            directory.toFile().deleteOnExit();
            socket.toFile().deleteOnExit();
            ControlServer server = new ControlServer(directory, new Metrics());
            server.command("echo", (arguments, progress) -> arguments);
            server.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public List<byte[]> seeds() {
        return List.of("{\"version\":1,\"command\":\"echo\",\"arguments\":{\"a\":[1,\"b\"]}}".getBytes(UTF_8));
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        int end = 0;
        while (end < input.length && input[end] != '\n') {
            end++;
        }
        byte[] line = Arrays.copyOf(input, end + 1);
        line[end] = '\n';
        try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
            channel.write(ByteBuffer.wrap(line));
            String text = new BufferedReader(Channels.newReader(channel, UTF_8)).readLine();
            JsonNode answer = Json.MAPPER.readTree(text == null ? "{}" : text);
            if (answer.has("result") == answer.has("error")) {
                throw new AssertionError("the answer was " + text);
            }
            return answer.has("result");
        }
    }
}
