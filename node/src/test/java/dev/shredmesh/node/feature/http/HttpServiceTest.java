package dev.shredmesh.node.feature.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.platform.settings.Settings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HttpServiceTest {
    @Test
    void anIdleNodeSaysSoEverywhereAndOnLoopbackRefusesAForeignName(@TempDir Path dir) throws IOException {
        String env =
                Files.writeString(dir.resolve("env"), "SOF_DATA_DIR=" + dir).toString();
        try (Node node = new Node(Settings.of(NodeProcess.settings(dir, Map.of("SOF_BIND", "off")))).start()) {
            InetSocketAddress server = node.httpAddresses().get(0);
            for (String name : List.of("localhost:9108", "LOCALHOST", "127.0.0.1:1", "[::1]:9108")) {
                assertThat(get(server, "/status", name)).startsWith("HTTP/1.1 200");
            }
            for (String name : List.of("site.example", "localhost.example:9108", "127.0.0.1.example")) {
                assertThat(get(server, "/status", name))
                        .startsWith("HTTP/1.1 403")
                        .doesNotContain("identity");
            }
            assertThat(get(server, "/metrics", "localhost"))
                    .contains(
                            "\nsof_runtime_live 1",
                            "\nsof_runtime_ready 0",
                            "\nsof_ingest_last_packet_age_ms ",
                            "\nprocess_cpu_seconds_total ",
                            "\njvm_memory_used_bytes{area=\"heap\"} ",
                            "\njvm_gc_collection_seconds_count{");

            NodeProcess.Result screen = NodeProcess.runHere("status", "--env-file", env);
            assertThat(screen.exitCode()).isZero();
            assertThat(screen.out()).startsWith("No shred has passed").doesNotContain("forks");
            assertThat(screen.out().lines()).hasSizeLessThanOrEqualTo(24);
            assertThat(NodeProcess.runHere("status", "--all", "--env-file", env).out())
                    .contains("forks");
            assertThat(NodeProcess.runHere("status", "--check", "--env-file", env)
                            .exitCode())
                    .isOne();
        }
        assertThat(NodeProcess.runHere("status", "--check", "--env-file", env).exitCode())
                .isOne();
        assertThat(NodeProcess.runHere("status", "--env-file", env).exitCode()).isEqualTo(2);
    }

    private static String get(InetSocketAddress server, String path, String host) throws IOException {
        try (Socket socket = new Socket(server.getAddress(), server.getPort())) {
            socket.getOutputStream()
                    .write(("GET " + path + " HTTP/1.1\r\nHost: " + host + "\r\nConnection: close\r\n\r\n")
                            .getBytes(UTF_8));
            return new String(socket.getInputStream().readAllBytes(), UTF_8);
        }
    }
}
