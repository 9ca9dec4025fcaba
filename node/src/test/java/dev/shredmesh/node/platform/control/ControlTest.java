package dev.shredmesh.node.platform.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ControlTest {
    @TempDir
    Path dir;

    record Arguments(int upTo) {}

    @ParameterizedTest
    @ValueSource(ints = {1, 150})
    void progressThenTheResultOrOneLineReachTheOwnerAloneAtAnyPathLength(int nameLength) throws IOException {
        Path dataDir = Files.createDirectory(dir.resolve("d".repeat(nameLength)));
        Files.writeString(dataDir.resolve("control.sock"), "left by a node that was killed");
        ControlClient client = new ControlClient(dataDir);
        assertThat(client.isNodeRunning()).isFalse();
        try (ControlServer server = new ControlServer(dataDir, new Metrics())) {
            server.command("count", (arguments, progress) -> {
                for (int i = 1; i <= Json.as(arguments, Arguments.class).upTo(); i++) {
                    progress.send(i);
                }
                return new Arguments(9);
            });
            server.command("refuse", (arguments, progress) -> {
                throw new UserException("no such peer");
            });
            server.start();

            List<Integer> seen = new ArrayList<>();
            assertThat(client.call("count", new Arguments(3), update -> seen.add(update.asInt()))
                            .toString())
                    .isEqualTo("{\"up_to\":9}");
            assertThat(seen).containsExactly(1, 2, 3);
            assertThatThrownBy(() -> client.call("refuse", Map.of())).hasMessage("no such peer");
            assertThatThrownBy(() -> client.call("newer", Map.of())).hasMessageContaining("does not offer 'newer'");
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(dataDir.resolve("control.sock"))))
                    .isEqualTo("rw-------");
        }
        assertThatThrownBy(() -> client.call("count", Map.of()))
                .hasMessageContaining("no node runs in SOF_DATA_DIR=" + dataDir);
        assertThat(dataDir).isEmptyDirectory();
    }
}
