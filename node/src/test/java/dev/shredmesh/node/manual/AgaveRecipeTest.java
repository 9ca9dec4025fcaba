package dev.shredmesh.node.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.agave.Programs;
import dev.shredmesh.wire.fixture.Vectors;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("agave")
class AgaveRecipeTest {
    @TempDir
    Path home;

    @Test
    void theReadmesRecipeShowsAnAirdropArriveAndBeFinalized() throws IOException, InterruptedException {
        Programs.assumeInstalled();
        List<String> blocks = Page.of(Vectors.checkout().resolve("README.md")).blocks("sh agave");
        assertThat(blocks).hasSize(1);
        Path log = home.resolve("recipe.log");
        try (Namespace host = new Namespace()) {
            // The shell is the first process of its own PID namespace, so what it leaves running ends with it.
            List<String> command = new ArrayList<>(host.prefix());
            command.addAll(List.of("unshare", "--pid", "--kill-child", "--mount-proc", "bash", "-ec", blocks.get(0)));
            ProcessBuilder builder = new ProcessBuilder(command)
                    .directory(home.toFile())
                    .redirectInput(new File("/dev/null"))
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile());
            builder.environment().clear();
            builder.environment().put("HOME", home.toString());
            builder.environment().put("PATH", installLauncher() + ":" + System.getenv("PATH"));
            Process shell = builder.start();
            boolean hasEnded = shell.waitFor(150, TimeUnit.SECONDS);
            shell.destroyForcibly().waitFor();

            String output = Files.readString(log);
            assertThat(hasEnded && shell.exitValue() == 0).as(output).isTrue();
            String signature = output.replaceFirst("(?s).*\"result\":\"(\\w+)\".*", "$1");
            assertThat(output)
                    .containsPattern(
                            "(?s)slot (\\d+): transaction " + signature + ".*slot \\1: finalized by certificate");
        }
    }

    /** The checkout's own launcher would build the project again. */
    private Path installLauncher() throws IOException {
        List<String> java =
                new ArrayList<>(NodeProcess.builder(List.of(), Map.of()).command());
        java.add(1, "-Duser.home=" + home);
        Path launcher = Files.createDirectory(home.resolve("bin")).resolve("shredmesh");
        Files.writeString(launcher, "#!/bin/sh\nexec '" + String.join("' '", java) + "' \"$@\"\n");
        return Files.setPosixFilePermissions(launcher, PosixFilePermissions.fromString("rwx------"))
                .getParent();
    }
}
