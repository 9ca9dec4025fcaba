package dev.shredmesh.node.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.shredmesh.node.fixture.NodeProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;

/** A real node for file transfers, which can be killed and started again with the same identity and port. */
final class FileHost implements AutoCloseable {
    final String name;
    final Path home;
    NodeProcess process;

    private final int port = NodeProcess.freePort();
    private final Path envFile;

    /** Returns before the node is up. */
    FileHost(Path top, String name) throws IOException {
        this.name = name;
        this.home = Files.createDirectories(top.resolve(name));
        this.envFile = Files.writeString(home.resolve("env"), "SOF_DATA_DIR=" + home.resolve("data"));
        launch();
    }

    static void connect(FileHost... hosts) {
        Arrays.stream(hosts).forEach(host -> host.process.awaitStarted());
        for (FileHost host : hosts) {
            Arrays.stream(hosts)
                    .filter(other -> other != host)
                    .forEach(other -> host.succeed(
                            "peer", "add", other.name, other.process.pubkey().toString(), "127.0.0.1:" + other.port));
        }
    }

    /** The prefix wraps the node's command line. */
    void restart(String... prefix) {
        process.kill();
        launch(prefix);
        process.awaitStarted();
    }

    /** Runs the command in the test's process, against this node. */
    NodeProcess.Result run(String... arguments) {
        List<String> line = new ArrayList<>(List.of(arguments));
        line.addAll(List.of("--env-file", envFile.toString()));
        return NodeProcess.runHere(line.toArray(String[]::new));
    }

    String succeed(String... arguments) {
        NodeProcess.Result result = run(arguments);
        assertThat(result.exitCode()).as(() -> result.err() + process.log()).isZero();
        return result.out();
    }

    String fail(String... arguments) {
        NodeProcess.Result result = run(arguments);
        assertThat(result.exitCode()).as(result.out() + result.err()).isEqualTo(2);
        return result.err();
    }

    JsonNode json(String... arguments) throws IOException {
        List<String> line = new ArrayList<>(List.of(arguments));
        line.add("--json");
        return new ObjectMapper().readTree(succeed(line.toArray(String[]::new)));
    }

    Path write(String file, int bytes) throws IOException {
        byte[] noise = new byte[bytes];
        new SplittableRandom(bytes).nextBytes(noise);
        Files.createDirectories(home.resolve(file).getParent());
        return Files.write(home.resolve(file), noise);
    }

    Path received(String file) {
        return home.resolve("data/received").resolve(file);
    }

    void awaitCheckpoint() {
        await().atMost(NodeProcess.PATIENCE)
                .pollInterval(Duration.ofMillis(20))
                .ignoreExceptions()
                .until(() -> {
                    try (var files = Files.walk(received(".shredmesh-partial"))) {
                        return files.anyMatch(file -> file.endsWith("checkpoint"));
                    }
                });
    }

    @Override
    public void close() {
        process.close();
    }

    private void launch(String... prefix) {
        process = NodeProcess.launch(
                List.of(prefix),
                home.resolve("data"),
                Map.of("SOF_BIND", "off", "SOF_TRANSFER_PORT", Integer.toString(port)));
    }
}
