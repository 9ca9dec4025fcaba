package dev.shredmesh.node.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.fixture.Namespace;
import dev.shredmesh.wire.fixture.Vectors;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Follows the README and each task page as a user without root would, from an empty directory on a host with only
 * loopback. A page's {@code sh} blocks run in order in one shell, and then {@code config} checks its {@code ini} blocks.
 */
@Tag("manual")
class CommandBlocksTest {
    private static final String NOBODY = "65534";
    private static final long PATIENCE_SECONDS = 150;

    @TempDir
    static Path stage;

    /** The user cannot read the checkout or its libraries, so gets a copy in the tarball's shape. */
    @BeforeAll
    static void install() throws IOException {
        Files.setPosixFilePermissions(stage, PosixFilePermissions.fromString("rwxr-xr-x"));
        Path lib = Files.createDirectories(stage.resolve("ops/lib"));
        copy(Vectors.checkout().resolve("ops/bin"), stage.resolve("ops/bin"));
        copy(Vectors.checkout().resolve("ops/etc"), stage.resolve("ops/etc"));
        copy(Vectors.checkout().resolve("docs"), stage.resolve("docs"));
        int jars = 0;
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            Path jar = lib.resolve("%03d.jar".formatted(jars++));
            if (entry.endsWith(".jar")) {
                Files.copy(Path.of(entry), jar);
            } else if (entry.endsWith("/classes")) {
                ToolProvider tool = ToolProvider.findFirst("jar").orElseThrow();
                assertThat(tool.run(System.out, System.err, "c0f", jar.toString(), "-C", entry, "."))
                        .isZero();
            }
        }
    }

    static Stream<Page> pages() throws IOException {
        return Page.tasks().stream().filter(page -> page.toString().contains(System.getProperty("page", "")));
    }

    @ParameterizedTest
    @MethodSource("pages")
    void aPageWorksAsWritten(Page page) throws IOException, InterruptedException {
        assertThat(page.blocks("sh")).as("commands on %s", page).isNotEmpty();
        Path home = Files.createTempDirectory(stage, "home");
        Files.setAttribute(home, "unix:mode", 0777);
        // What a checkout has.
        Files.createSymbolicLink(home.resolve("ops"), stage.resolve("ops"));
        Files.createSymbolicLink(home.resolve("docs"), stage.resolve("docs"));
        Path log = Files.createTempFile(stage, "page", ".log");

        try (Namespace host = new Namespace()) {
            Process shell = new ProcessBuilder(asNobody(host, home, scriptOf(page)))
                    .directory(home.toFile())
                    .redirectInput(new File("/dev/null"))
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
            boolean hasEnded = shell.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS);
            shell.destroyForcibly().waitFor();

            assertThat(hasEnded && shell.exitValue() == 0)
                    .as("%s:%n%s", page, Files.readString(log))
                    .isTrue();
        }
    }

    private static String scriptOf(Page page) {
        StringBuilder script = new StringBuilder(String.join("", page.blocks("sh")));
        for (String settings : page.blocks("ini")) {
            if (settings.contains("SOF_") && !settings.contains("[Service]")) {
                // Most show only the lines that matter, so the leaders are given here.
                script.append("cat >block.env <<'END'\n%sEND\n".formatted(settings))
                        .append("SOF_RPC_URL=http://127.0.0.1:8899 shredmesh config --env-file block.env >/dev/null\n");
            }
        }
        return script.toString();
    }

    /** The shell is the first process of its own PID namespace, so what the page leaves running ends with it. */
    private static List<String> asNobody(Namespace host, Path home, String script) {
        String java = System.getProperty("java.home");
        List<String> command = new ArrayList<>(host.prefix());
        command.addAll(List.of("unshare", "--pid", "--kill-child", "--mount-proc"));
        command.addAll(
                List.of("setpriv", "--reuid", NOBODY, "--regid", NOBODY, "--clear-groups", "--pdeathsig", "keep"));
        command.addAll(List.of("env", "-i", "HOME=" + home, "JAVA_HOME=" + java));
        command.add("PATH=" + stage.resolve("ops/bin") + ":" + java + "/bin:/usr/local/bin:/usr/bin:/bin");
        command.addAll(List.of("bash", "-exc", script));
        return command;
    }

    private static void copy(Path from, Path to) throws IOException {
        try (Stream<Path> files = Files.walk(from)) {
            for (Path file : files.toList()) {
                Files.copy(file, to.resolve(from.relativize(file)));
            }
        }
    }
}
