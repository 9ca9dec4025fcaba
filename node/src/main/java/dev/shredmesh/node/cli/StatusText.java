package dev.shredmesh.node.cli;

import static dev.shredmesh.node.cli.console.JsonText.plain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.cli.console.JsonText;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** A node's status for a terminal. The verdict always comes first. */
final class StatusText {
    private static final int MAX_WARNINGS = 4;
    private static final int MAX_ROWS = 3;

    private final List<String> lines = new ArrayList<>();

    private StatusText(JsonNode status, int maxWarnings) {
        lines.add(plain(status.path("summary")));
        JsonNode warnings = status.path("warnings");
        warnings.valueStream().limit(maxWarnings).forEach(warning -> lines.add("Warning: " + plain(warning)));
        if (warnings.size() > maxWarnings) {
            lines.add("Warning: and " + (warnings.size() - maxWarnings) + " more");
        }
    }

    static String all(ObjectNode status) {
        return new StatusText(status, Integer.MAX_VALUE)
                + JsonText.sections(status.deepCopy().remove(List.of("summary", "ready", "warnings")));
    }

    /** At most 24 lines. */
    static String screen(JsonNode status) {
        StatusText text = new StatusText(status, MAX_WARNINGS);
        JsonNode node = status.path("node");
        JsonNode relay = status.path("relay");
        JsonNode latency = relay.path("latency");
        text.lines.add("");
        text.row("node", plain(node.path("identity")));
        text.row(
                "",
                plain(node.path("version")) + ", up "
                        + span(node.path("uptime_seconds").asLong())
                        + (node.path("warming_up").asBoolean() ? ", warming up" : "")
                        + (node.path("http").isEmpty() ? "" : ", http://" + plain(node.at("/http/0")) + "/"));
        text.row("ports", plain(node.path("ports")));
        text.row(
                "shreds",
                count(relay, "packets") + " in, " + count(relay, "admitted") + " new, " + count(relay, "rebuilt")
                        + " rebuilt, " + count(relay, "duplicates") + " duplicates");
        if (!relay.path("drops").isEmpty()) {
            text.row("dropped", plain(relay.path("drops")));
        }
        if (latency.path("count").asLong() > 0) {
            text.row(
                    "delay",
                    "p50 " + count(latency, "p50_us") + " us, p99 " + count(latency, "p99_us") + " us, in to out");
        }
        text.rows(
                "from",
                relay.path("sources"),
                row -> plain(row.path("source")) + ": " + count(row, "first") + " first of " + count(row, "packets"));
        text.rows(
                "to",
                relay.path("destinations"),
                row -> plain(row.path("destination")) + ": " + count(row, "sent") + " sent, " + count(row, "failed")
                        + " failed");
        text.lines.add("");
        text.lines.add("'status --all' has the rest.");
        return text.toString();
    }

    @Override
    public String toString() {
        return String.join("\n", lines) + "\n";
    }

    private void row(String name, String value) {
        lines.add(String.format(Locale.ROOT, "%-9s%s", name, value));
    }

    private void rows(String name, JsonNode rows, Function<JsonNode, String> describe) {
        for (int i = 0; i < Math.min(MAX_ROWS, rows.size()); i++) {
            row(i == 0 ? name : "", describe.apply(rows.path(i)));
        }
        if (rows.size() > MAX_ROWS) {
            row("", "and " + (rows.size() - MAX_ROWS) + " more");
        }
    }

    private static String count(JsonNode object, String name) {
        return String.format(Locale.ROOT, "%,d", Math.round(object.path(name).asDouble()));
    }

    private static String span(long seconds) {
        if (seconds < 120) {
            return seconds + " s";
        }
        return seconds < 7200
                ? seconds / 60 + " min"
                : seconds < 172_800 ? seconds / 3600 + " h" : seconds / 86_400 + " days";
    }
}
