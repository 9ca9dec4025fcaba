package dev.shredmesh.node.cli.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.wire.key.Identity;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InstalledServiceTest {
    private static final int NOBODY = 65_534;

    @TempDir
    Path dir;

    @Test
    void aCommandMeansTheServiceUnlessItNamesAnotherNode() throws IOException {
        Path file = Files.writeString(dir.resolve("service.env"), "SOF_IDENTITY=/the/key");
        Path other = Files.writeString(dir.resolve("other.env"), "");
        Path state = Files.createDirectory(dir.resolve("state"));
        InstalledService service = new InstalledService(file, state);
        DataDirectory its = new DataDirectory(state, Optional.of(Path.of("/the/key")));

        assertThat(DataDirectory.of(service.namedOrOwn(Map.of(), null))).isEqualTo(its);
        assertThat(DataDirectory.of(service.namedOrOwn(Map.of("SOF_DATA_DIR", state.toString()), null)))
                .isEqualTo(its);
        assertThat(DataDirectory.of(service.named(Map.of(), file))).isEqualTo(its);
        assertThat(DataDirectory.of(service.namedOrOwn(Map.of("SOF_DATA_DIR", "/mine"), null)))
                .isEqualTo(new DataDirectory(Path.of("/mine"), Optional.empty()));
        assertThat(DataDirectory.of(service.namedOrOwn(Map.of(), other)).path()).isNotEqualTo(state);
        assertThat(DataDirectory.of(service.named(Map.of(), null)).path()).isNotEqualTo(state);
    }

    @Test
    void whatRootWritesBelongsToTheDirectorysOwnerAndLinksAreNotFollowed() throws IOException {
        assumeTrue(System.getProperty("user.name").equals("root"));
        Path state = Files.setAttribute(Files.createDirectory(dir.resolve("state")), "unix:uid", NOBODY);
        Path env = Files.writeString(dir.resolve("env"), "SOF_DATA_DIR=" + state);
        Files.createSymbolicLink(state.resolve("soft"), env);
        Files.createLink(state.resolve("hard"), env);

        NodeProcess.Result added = NodeProcess.runHere(
                "peer",
                "add",
                "--env-file",
                env.toString(),
                "b",
                Identity.generate().pubkey().toString());

        assertThat(added.exitCode()).as(added.err()).isZero();
        assertThat(Files.getAttribute(env, "unix:uid")).isEqualTo(0);
        Files.delete(state.resolve("soft"));
        Files.delete(state.resolve("hard"));
        try (Stream<Path> files = Files.list(state)) {
            assertThat(files).hasSizeGreaterThanOrEqualTo(2).allSatisfy(file -> assertThat(
                            Files.getAttribute(file, "unix:uid"))
                    .isEqualTo(NOBODY));
        }
    }
}
