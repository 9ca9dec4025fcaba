package dev.shredmesh.node.feature.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.net.Addresses;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The page as headless Chromium draws it. */
@Tag("slow")
class StatusPageTest {
    @TempDir
    Path dir;

    @BeforeEach
    void needsChromium() {
        boolean isInstalled = NodeProcess.finish(new ProcessBuilder("sh", "-c", "command -v chromium"))
                        .exitCode()
                == 0;
        assumeTrue(isInstalled || "true".equals(System.getenv("CI")), "chromium is not on the PATH");
    }

    @Test
    void theDemosSlotsSourcesPeersBudgetsAndForksAreDrawn() throws Exception {
        Path log = dir.resolve("demo.log");
        Process demo = NodeProcess.builder(
                        List.of(), Map.of("JAVA_TOOL_OPTIONS", "-Djava.io.tmpdir=" + dir), "demo", "--seconds", "170")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            await().atMost(NodeProcess.PATIENCE)
                    .until(() -> Files.readString(log).matches("(?s).*\n +2 +\\d{4} \\|.*"));
            String page = render(Files.readString(log).replaceFirst("(?s).*(http://\\S+).*", "$1"));

            assertThat(page)
                    .contains(
                            "Shreds are passing",
                            "In to out, p99",
                            ">rebuilt</td>",
                            " %, brought ",
                            "<h3>subscribers</h3>",
                            "mesh sends/s",
                            "repair bytes/s",
                            "<h2>forks</h2>",
                            "<h2>transfers</h2>")
                    .containsPattern("title=\"10\\d\\d: \\d+ received, [1-9]\\d* rebuilt")
                    .containsPattern("gossip \\d{4,5}, mesh")
                    .doesNotContain("NaN", "undefined", "[object");
        } finally {
            demo.destroyForcibly().waitFor();
        }
    }

    @Test
    void aPeersTextStaysText() {
        String markup = "<img src=x onerror=alert(1)>";
        try (Node node = new Node(Settings.of(NodeProcess.settings(dir, Map.of("SOF_BIND", "off")))).start()) {
            node.host()
                    .status()
                    .section("peers", () -> Map.of(markup, markup, "rows", List.of(Map.of(markup, markup))));
            node.host().status().warnings(() -> List.of(markup));

            String page =
                    render("http://" + Addresses.format(node.httpAddresses().get(0)) + "/");

            String text = page.replaceAll(" data-name=\"[^\"]*\"", "");
            assertThat(text).doesNotContain("<img");
            assertThat(text.split("&lt;img", -1)).hasSize(8);
        }
    }

    /** What the script made, without the script. */
    private String render(String url) {
        List<String> command = new ArrayList<>(List.of(
                "chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--user-data-dir=" + dir.resolve("chromium"),
                "--virtual-time-budget=2500",
                "--dump-dom",
                url));
        if (System.getProperty("user.name").equals("root")) {
            command.add(1, "--no-sandbox");
        }
        NodeProcess.Result result = NodeProcess.finish(new ProcessBuilder(command));
        assertThat(result.out()).as(result.err()).contains("<script>");
        return result.out().substring(0, result.out().indexOf("<script>"));
    }
}
