package dev.shredmesh.node.feature.stream.plugin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.spi.ToolProvider;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PluginDirectoryTest {
    private static final String SERVICES = "META-INF/services/" + Plugin.class.getName();

    @TempDir
    Path dir;

    public static final class Quiet implements Plugin {}

    public static final class Broken implements Plugin {
        public Broken() {
            throw new IllegalStateException("no licence");
        }
    }

    @Test
    void whatDoesNotLoadIsReportedAndTheRestLoads() throws IOException {
        Files.writeString(dir.resolve("cut.jar"), "PK");
        Files.createDirectories(dir.resolve(SERVICES).getParent());
        Files.write(dir.resolve(SERVICES), List.of("no.Such", Broken.class.getName(), Quiet.class.getName()));

        try (PluginDirectory directory = new PluginDirectory(dir)) {
            assertThat(directory.plugins()).singleElement().isInstanceOf(Quiet.class);
            assertThat(String.join("\n", directory.problems()))
                    .hasLineCount(3)
                    .contains("cut.jar is not a jar", "no.Such not found", "no licence");
        }
    }

    @Test
    void aPluginWhoseLibraryIsMissingIsReportedAndLeftOut() throws IOException {
        Path source = Files.writeString(
                dir.resolve("Needy.java"),
                "class Library {} public class Needy implements " + Plugin.class.getName()
                        + " { public void use(Library library) {} }");
        tool("javac", "-proc:none", "-cp", System.getProperty("java.class.path"), source.toString());
        Files.delete(dir.resolve("Library.class"));
        Files.createDirectories(dir.resolve(SERVICES).getParent());
        Files.write(dir.resolve(SERVICES), List.of("Needy", Quiet.class.getName()));

        try (PluginDirectory directory = new PluginDirectory(dir)) {
            assertThat(directory.plugins()).singleElement().isInstanceOf(Quiet.class);
            assertThat(directory.problems()).singleElement().asString().contains("NoClassDefFoundError: Library");
        }
    }

    @Test
    void anEmptyDirectoryDrawsAWarningAndAMissingOneAnError() throws IOException {
        try (PluginDirectory directory = new PluginDirectory(dir)) {
            assertThat(directory.problems()).singleElement().asString().contains("holds no plugin");
        }
        EmbeddedNode.Builder builder = EmbeddedNode.builder()
                .setAll(NodeProcess.settings(
                        dir, Map.of("SOF_VERIFY_SHREDS", "false", "SOF_PLUGIN_DIR", dir + "/none")));
        assertThatThrownBy(builder::start).hasMessageEndingWith("none: expected a directory that exists");
    }

    /** Built as docs/plugins.md says, and run by the real commands. */
    @Test
    @Tag("slow")
    void theExamplePluginFollowsItsTransactionsToFinalityOrOrphanhood() throws IOException {
        String example = Vectors.checkout().resolve("docs/example-plugin").toString();
        Path plugins = Files.createDirectory(dir.resolve("plugins"));
        tool(
                "javac",
                "-proc:none",
                "-cp",
                System.getProperty("java.class.path"),
                "-d",
                dir + "/classes",
                example + "/ProgramWatch.java");
        tool("jar", "cf", plugins + "/watch.jar", "-C", dir + "/classes", ".", "-C", example, "META-INF");
        NodeProcess.runHere(
                "generate",
                dir + "/chain.shreds",
                "--leaders",
                dir + "/leaders",
                "--slots",
                "21",
                "--sets-per-slot",
                "4");
        SyntheticChain chain = SyntheticChain.of(1, 4);
        Pubkey program = chain.programs().get(0);
        List<String> fates = new ArrayList<>();
        for (SyntheticBlock block : chain.next(18)) {
            byte[] batch = block.entryBatches().get(0);
            for (EntryCursor entries = new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
                    entries.nextTransaction(); ) {
                if (entries.transaction().hasKey(program)) {
                    fates.add((block.isOrphaned() ? "orphaned " : "finalized ") + block.slot() + " "
                            + entries.transaction());
                }
            }
        }
        Map<String, String> settings = Map.of(
                "SOF_PLUGIN_DIR",
                plugins.toString(),
                "SOF_LEADER_SCHEDULE",
                dir + "/leaders",
                "WATCH_KEY",
                program.toString());

        try (NodeProcess node = NodeProcess.start(dir.resolve("data"), settings)) {
            ChainNode.until(
                    () -> { // Again if the socket has overflowed.
                        NodeProcess.runHere(
                                "replay",
                                dir + "/chain.shreds",
                                "--to",
                                Addresses.format(node.feed()),
                                "--rate",
                                "20000");
                        return node.status().at("/forks/finalized_slot").asLong() == 1017
                                && node.metric("sof_fork_transitions_total", "processed") == 21;
                    });
            assertThat(node.stop()).isZero();

            assertThat(node.log().lines().filter(line -> line.matches("(finalized|orphaned) .*")))
                    .containsExactlyInAnyOrderElementsOf(fates)
                    .anyMatch(line -> line.startsWith("orphaned"));
        }
    }

    private static void tool(String name, String... arguments) {
        assertThat(ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, arguments))
                .isZero();
    }
}
