package dev.shredmesh.node.cli.link;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.shredmesh.node.cli.console.JsonText;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.link.GrantDesk;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.link.grant.Amounts;
import dev.shredmesh.transfer.link.grant.Grant;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code relay grant|extend|revoke|grants}, for the node that runs the carrier. */
@Command(
        name = "relay",
        description = "Sets how much each peer may send through this node's relay.",
        subcommands = {
            RelayCommand.Give.class,
            RelayCommand.Extend.class,
            RelayCommand.Revoke.class,
            RelayCommand.Show.class
        })
public final class RelayCommand {
    private static final String PEER = "A name from 'peer list', or a public key.";

    /** What all four share. */
    abstract static class Call implements Runnable {
        @Mixin
        private final NodeOption node = new NodeOption();

        @Option(names = "--json", description = "Prints JSON, in which null is no limit.")
        private boolean isJson;

        @Spec
        private CommandLine.Model.CommandSpec spec;

        void call(String command, Object request, Function<JsonNode, String> inWords) {
            JsonNode answer = node.client().call(command, request);
            spec.commandLine().getOut().println(isJson ? answer.toPrettyString() : inWords.apply(answer));
        }
    }

    /** What {@code grant} and {@code extend} share. */
    abstract static class Terms extends Call {
        @Parameters(paramLabel = "PEER", description = PEER)
        private String peer;

        @Option(
                names = "--data",
                paramLabel = "SIZE",
                description = "Such as 500MB, or unlimited. A new grant has 2GB.")
        private @Nullable String data;

        @Option(
                names = "--duration",
                paramLabel = "TIME",
                description = "From now, such as 30m or 7d. The default is 1h.")
        private @Nullable String duration;

        @Option(names = "--permanent", description = "It never expires.")
        private boolean isPermanent;

        void set(String command, long defaultBytes) {
            if (isPermanent && duration != null) {
                throw new UserException("give --duration or --permanent, not both");
            }
            long bytes = data == null ? defaultBytes : parse("--data", data, Terms::bytes);
            long ms = isPermanent
                    ? Grant.UNLIMITED
                    : parse("--duration", duration == null ? "1h" : duration, Terms::millis);
            call(command, new GrantDesk.Request(peer, bytes, ms), row -> "%s may relay %s %s"
                    .formatted(
                            JsonText.plain(row.path("peer")),
                            row.path("budget_bytes").isNumber() ? size(row, "budget_bytes") : "any amount",
                            isPermanent ? "until revoked" : "in the next " + Amounts.time(ms)));
        }

        private static long bytes(String text) {
            return text.equalsIgnoreCase("unlimited") ? Grant.UNLIMITED : Values.bytes(text, 1, 1L << 60);
        }

        private static long millis(String text) {
            long ms = Values.duration(text).toMillis();
            if (ms < 1000) {
                throw new IllegalArgumentException("expected at least 1s");
            }
            return ms;
        }

        private static long parse(String option, String text, ToLongFunction<String> parser) {
            try {
                return parser.applyAsLong(text);
            } catch (IllegalArgumentException e) {
                throw new UserException(option + " " + text + ": " + e.getMessage(), e);
            }
        }
    }

    @Command(name = "grant", description = "Gives a peer a budget, in place of any that it has.")
    static final class Give extends Terms {
        @Override
        public void run() {
            set(GrantDesk.GRANT, 2_000_000_000L);
        }
    }

    @Command(
            name = "extend",
            description = "Refills a peer's budget, at its old size unless --data is given, and restarts its time.")
    static final class Extend extends Terms {
        @Override
        public void run() {
            set(GrantDesk.EXTEND, 0);
        }
    }

    @Command(name = "revoke", description = "Ends a peer's grant, and closes its circuits.")
    static final class Revoke extends Call {
        @Parameters(paramLabel = "PEER", description = PEER)
        private String peer;

        @Override
        public void run() {
            call(
                    GrantDesk.REVOKE,
                    new GrantDesk.Request(peer, 0, 0),
                    row -> "Revoked the grant of " + JsonText.plain(row.path("peer")));
        }
    }

    @Command(name = "grants", description = "Lists the grants, with what is used and left.")
    static final class Show extends Call {
        @Override
        public void run() {
            call(
                    GrantDesk.LIST,
                    Map.of(),
                    rows -> rows.isEmpty() ? "No grants; give one with 'relay grant PEER'" : table(rows));
        }

        private static String table(JsonNode rows) {
            ArrayNode table = Json.MAPPER.createArrayNode();
            for (JsonNode row : rows) {
                JsonNode seconds = row.path("time_left_seconds");
                table.addObject()
                        .put("peer", row.path("peer").asText())
                        .put("state", row.path("state").asText())
                        .put("budget", size(row, "budget_bytes"))
                        .put("used", size(row, "used_bytes"))
                        .put("remaining", size(row, "remaining_bytes"))
                        .put("time_left", seconds.isNumber() ? Amounts.time(1000 * seconds.asLong()) : "permanent");
            }
            return JsonText.table(table).stripTrailing();
        }
    }

    private RelayCommand() {}

    private static String size(JsonNode row, String field) {
        return Amounts.bytes(row.path(field).isNumber() ? row.path(field).asLong() : Grant.UNLIMITED);
    }
}
