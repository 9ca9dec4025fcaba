package dev.shredmesh.node.feature.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.UdpProbe;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The alert rules and the dashboard, against the metrics of a real node. */
class MonitoringTest {
    private static final Path ALERTS = Vectors.checkout().resolve("ops/prometheus/alerts.yml");
    private static final Path DASHBOARD = Vectors.checkout().resolve("ops/grafana/shredmesh.json");
    private static final Pattern SELECTOR = Pattern.compile("(sof_\\w+)(?:\\{([^}]*)})?");
    private static final Pattern MATCHER = Pattern.compile("(\\w+)=~?\"([^$\"]+)\"");
    private static final Pattern GROUPING = Pattern.compile("sum (?:by|without) \\((\\w+)\\) \\(rate\\((sof_\\w+)");

    @TempDir
    static Path folder;

    private static String page;

    @BeforeAll
    static void scrapeANodeWithItsFeaturesOn() throws IOException {
        Path leaders = Files.writeString(
                folder.resolve("leaders"), "0 " + TestKeys.identity(1).pubkey() + "\n");
        try (UdpProbe probe = new UdpProbe();
                NodeProcess node = NodeProcess.start(
                        folder.resolve("node"),
                        Map.of(
                                "SOF_LEADER_SCHEDULE", leaders.toString(),
                                "SOF_FORWARD_TO", probe.toString(),
                                "SOF_GOSSIP_PORT", "0",
                                "SOF_GRPC_BIND", "127.0.0.1:0",
                                "SOF_JOURNAL_DIR", folder.resolve("journal").toString()))) {
            // A source has no samples until it has sent something.
            probe.send(node.feed(), List.of(new byte[1]));
            await().atMost(NodeProcess.PATIENCE).until(() -> node.metric("sof_source_packets_total") > 0);
            page = node.get("/metrics").body();
        }
    }

    @Test
    void everyMetricAndLabelThatTheyNameExists() throws IOException {
        String queries = Files.readString(ALERTS) + String.join("\n", dashboardQueries());
        List<MatchResult> selectors = SELECTOR.matcher(queries).results().toList();
        assertThat(selectors)
                .extracting(selector -> selector.group(1))
                .isNotEmpty()
                .filteredOn(name -> samplesOf(name).isEmpty())
                .isEmpty();
        selectors.forEach(selector -> {
            String samples = samplesOf(selector.group(1));
            MATCHER.matcher(Objects.toString(selector.group(2), "")).results().forEach(matcher -> {
                for (String value : matcher.group(2).split("\\|", -1)) {
                    assertThat(samples).contains(matcher.group(1) + "=\"" + value + "\"");
                }
            });
        });
        assertThat(GROUPING.matcher(queries).results())
                .isNotEmpty()
                .allSatisfy(sum -> assertThat(samplesOf(sum.group(2))).contains(sum.group(1) + "=\""));
    }

    @Test
    void promtoolFaultsNothingInTheMetricsButTwoInheritedNames() throws Exception {
        assertThat(promtool(page, "check", "metrics").lines())
                .containsExactlyInAnyOrder(
                        "sof_latest_shred_age_ms metric names should not contain abbreviated units",
                        "sof_ingest_last_packet_age_ms metric names should not contain abbreviated units");
    }

    @Test
    void eachAlertFiresForASickNodeAndNotForAHealthyOne() throws Exception {
        Path cases = ALERTS.resolveSibling("alerts-test.yml");
        assertThat(promtool("", "check", "rules", ALERTS.toString())).contains("SUCCESS");
        assertThat(promtool("", "test", "rules", cases.toString())).contains("SUCCESS");
        assertThat(Files.readString(cases))
                .contains(Pattern.compile("alert: (\\w+)")
                        .matcher(Files.readString(ALERTS))
                        .results()
                        .map(alert -> alert.group(1))
                        .toList());
    }

    @Test
    void everyQueryOfTheDashboardParses() throws Exception {
        StringBuilder rules = new StringBuilder("groups:\n- name: dashboard\n  rules:\n");
        for (String query : dashboardQueries()) {
            rules.append("  - record: at%d\n    expr: '%s'\n"
                    .formatted(rules.length(), query.replace("$__rate_interval", "1m")));
        }
        Path file = Files.writeString(folder.resolve("dashboard.yml"), rules);
        assertThat(promtool("", "check", "rules", file.toString())).contains("SUCCESS");
    }

    private static String samplesOf(String name) {
        return page.lines()
                .filter(line -> line.startsWith(name + " ") || line.startsWith(name + "{"))
                .collect(Collectors.joining("\n"));
    }

    private static List<String> dashboardQueries() throws IOException {
        return new ObjectMapper().readTree(DASHBOARD.toFile()).findValuesAsText("expr");
    }

    /** Without promtool the test is skipped. */
    private static String promtool(String input, String... arguments) throws IOException, InterruptedException {
        assumeTrue(
                Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
                        .anyMatch(directory -> Files.isExecutable(Path.of(directory, "promtool"))),
                "promtool is not installed");
        Process process = new ProcessBuilder(Stream.concat(Stream.of("promtool"), Arrays.stream(arguments))
                        .toList())
                .redirectErrorStream(true)
                .start();
        try (OutputStream in = process.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        process.waitFor();
        return output;
    }
}
