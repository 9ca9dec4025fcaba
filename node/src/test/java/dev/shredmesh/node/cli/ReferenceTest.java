package dev.shredmesh.node.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The references are what the code declares. {@code -Ddocs.write=true} rewrites their tables. */
class ReferenceTest {
    @TempDir
    Path dir;

    @Test
    void theSettingsReferenceListsEverySetting() throws IOException {
        Settings settings = Settings.of(Map.of("SOF_BIND", "off"));
        RunCommand.configure(settings);

        assertTable(
                "settings.md",
                "| Name | Default | Meaning |",
                settings.rows().stream()
                        .map(row -> List.of(
                                code(row.name()),
                                row.defaultText().contains(" ") ? row.defaultText() : code(row.defaultText()),
                                row.help())));
    }

    @Test
    void everySettingThatAPageOrAnExampleNamesExists() throws IOException {
        Settings settings = Settings.of(Map.of("SOF_BIND", "off"));
        RunCommand.configure(settings);

        assertThat(named("SOF_[A-Z0-9_]*[A-Z0-9]\\b(?![*{])"))
                .isNotEmpty()
                .isSubsetOf(settings.rows().stream().map(Settings.Row::name).toList());
    }

    @Test
    void theMetricsReferenceListsEveryMetricAndNoPageNamesAnother() throws IOException {
        Path leaders = Files.writeString(
                dir.resolve("leaders"), "1 " + TestKeys.identity(1).pubkey());
        Map<String, String> everything = NodeProcess.settings(
                dir,
                Map.of(
                        "SOF_LEADER_SCHEDULE", leaders.toString(),
                        "SOF_FORWARD_TO", "127.0.0.1:9",
                        "SOF_RPC_URL", "http://127.0.0.1:9",
                        "SOF_GOSSIP_PORT", "0",
                        "SOF_PUBLIC_IP", "127.0.0.1",
                        "SOF_GRPC_BIND", "127.0.0.1:0",
                        "SOF_JOURNAL_DIR", dir.resolve("journal").toString()));
        try (Node node = new Node(Settings.of(everything)).start()) {
            List<Metrics.Reading> readings = node.host().metrics().read();

            assertTable(
                    "metrics.md",
                    "| Name | Meaning |",
                    readings.stream().map(reading -> List.of(code(reading.name()), reading.help())));
            assertThat(named("\\bsof_[a-z0-9_]*[a-z0-9]\\b(?!\\*)"))
                    .isNotEmpty()
                    .isSubsetOf(readings.stream().map(Metrics.Reading::name).toList());
        }
    }

    /** The table is the last thing on its page. */
    private static void assertTable(String page, String heading, Stream<List<String>> rows) throws IOException {
        Path file = Vectors.checkout().resolve("docs/reference").resolve(page);
        String text = Files.readString(file);
        String expected =
                text.substring(0, text.indexOf(heading)) + heading + "\n" + heading.replaceAll("[^|]+", "---") + "\n"
                        + rows.map(cells -> cells.stream()
                                        .map(cell -> cell.replace("|", "\\|"))
                                        .collect(Collectors.joining(" | ", "| ", " |\n")))
                                .collect(Collectors.joining());
        if (Boolean.getBoolean("docs.write")) {
            Files.writeString(file, expected);
        }
        assertThat(Files.readAllLines(file))
                .as("%s; -Ddocs.write=true rewrites it", page)
                .containsExactlyElementsOf(expected.lines().toList());
    }

    private static Set<String> named(String pattern) throws IOException {
        Set<String> names = new TreeSet<>();
        for (String place : List.of("README.md", "docs", "ops/systemd")) {
            try (Stream<Path> files = Files.walk(Vectors.checkout().resolve(place))) {
                for (Path file : files.filter(path ->
                                Files.isRegularFile(path) && !path.toString().endsWith(".png"))
                        .toList()) {
                    Pattern.compile(pattern)
                            .matcher(Files.readString(file))
                            .results()
                            .forEach(match -> names.add(match.group()));
                }
            }
        }
        return names;
    }

    private static String code(String text) {
        return text.isEmpty() ? "" : "`" + text + "`";
    }
}
