package dev.shredmesh.node.feature.file;

import static org.awaitility.Awaitility.await;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.OperatedHost;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A real node for file transfers, which can be killed and started again with the same identity and port. */
final class FileHost extends OperatedHost {

    private final int port = NodeProcess.freePort();

    /** Returns before the node is up. The prefix wraps its command line. */
    FileHost(Path top, String name, String... prefix) throws IOException {
        super(top, name, "data");
        launch(prefix);
    }

    static void connect(FileHost... hosts) {
        Arrays.stream(hosts).forEach(host -> host.process.awaitStarted());
        for (FileHost host : hosts) {
            Arrays.stream(hosts).filter(other -> other != host).forEach(host::add);
        }
    }

    void add(FileHost other) {
        succeed("peer", "add", other.name, other.process.pubkey().toString(), "127.0.0.1:" + other.port);
    }

    /** The prefix wraps the node's command line. */
    void restart(String... prefix) {
        process.kill();
        launch(prefix);
        process.awaitStarted();
    }

    Path received(String file) {
        return home.resolve("data/received").resolve(file);
    }

    void awaitCheckpoint() {
        awaitCheckpoints(1);
    }

    void awaitCheckpoints(int count) {
        await().atMost(NodeProcess.PATIENCE)
                .pollInterval(Duration.ofMillis(20))
                .ignoreExceptions()
                .until(() -> {
                    try (var files = Files.walk(received(".shredmesh-partial"))) {
                        return files.filter(file -> file.endsWith("checkpoint")).count() >= count;
                    }
                });
    }

    private void launch(String... prefix) {
        process = NodeProcess.launch(
                List.of(prefix),
                home.resolve("data"),
                Map.of("SOF_BIND", "off", "SOF_TRANSFER_PORT", Integer.toString(port)));
    }
}
