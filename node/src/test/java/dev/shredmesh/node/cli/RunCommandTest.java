package dev.shredmesh.node.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.NodeProcess;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class RunCommandTest {
    @Test
    @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void sigtermWhileTheSettingsAreReadIsACleanStop(@TempDir Path folder) throws Exception {
        Path pipe = folder.resolve("leaders");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        // Opening the pipe returns once the node has begun to read it.
        try (NodeProcess node = NodeProcess.launch(List.of(), folder, Map.of("SOF_LEADER_SCHEDULE", pipe.toString()));
                OutputStream schedule = Files.newOutputStream(pipe)) {
            schedule.write(' ');
            assertThat(node.stop()).isZero();
        }
    }
}
