package dev.shredmesh.node.cli.capture;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.shredmesh.node.cli.console.JsonText;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.leader.ScheduleFile;
import dev.shredmesh.node.feature.race.RaceReport;
import dev.shredmesh.node.feature.race.RaceService;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code race}. */
@Command(
        name = "race",
        description = "Compares the sources of the running node, or of a capture: who brings how much, and how soon.")
public final class RaceCommand implements Runnable {
    @Parameters(
            paramLabel = "FILE",
            arity = "0..1",
            description = "pcap or pcapng, plain or gzipped. Without it, the running node.")
    private @Nullable Path file;

    @Option(
            names = "--seconds",
            paramLabel = "N",
            description = "Watches the node for N s (by default: its last 30 to 60 s), or reads a capture's first N s.")
    private @Nullable Integer seconds;

    @Option(
            names = "--by",
            paramLabel = "sender|destination",
            description = "What tells a capture's sources apart; by default the sender.")
    private CaptureRace.@Nullable By by;

    @Option(names = "--leaders", paramLabel = "F", description = "A leader schedule, to check a capture's signatures.")
    private @Nullable Path leaders;

    @Option(names = "--json", description = "Prints JSON.")
    private boolean json;

    @Mixin
    private final NodeOption node = new NodeOption();

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        if (seconds != null && seconds < 1) {
            throw new UserException("--seconds " + seconds + ": expected 1 or more");
        }
        RaceReport report = file == null ? ofNode() : ofCapture(file);
        PrintWriter out = spec.commandLine().getOut();
        out.print(json ? Json.MAPPER.valueToTree(report).toPrettyString() + "\n" : table(report));
        out.flush();
    }

    private RaceReport ofNode() {
        if (by != null || leaders != null) {
            throw new UserException("--by and --leaders are for a capture: name its FILE");
        }
        Map<String, Integer> arguments = Map.of("seconds", Objects.requireNonNullElse(seconds, 0));
        return Json.as(node.client().call(RaceService.COMMAND, arguments), RaceReport.class);
    }

    private RaceReport ofCapture(Path path) {
        LeaderSchedule schedule = leaders == null ? null : ScheduleFile.load(leaders);
        PrintWriter err = spec.commandLine().getErr();
        try (CaptureReader capture = CaptureReader.open(path)) {
            CaptureRace race =
                    new CaptureRace(capture, schedule, Objects.requireNonNullElse(by, CaptureRace.By.SENDER));
            RaceReport report =
                    race.run(TimeUnit.SECONDS.toNanos(Objects.requireNonNullElse(seconds, Integer.MAX_VALUE)));
            if (!race.hasTimes()) {
                err.println("warning: " + path + " lacks times of arrival, so it shows no race: capture with tcpdump");
            }
            CaptureNotes.warn(capture, err);
            return report;
        } catch (IOException e) {
            throw UserException.of(path, e);
        }
    }

    private static String table(RaceReport report) {
        String heading = String.format(Locale.ROOT, "%d shreds in %.1f s%n", report.shreds(), report.seconds());
        ArrayNode rows = Json.MAPPER.createArrayNode();
        for (RaceReport.Row row : report.sources()) {
            rows.addObject()
                    .put("source", row.source())
                    .put("coverage", percent(row.coverage()))
                    .put("first", percent(row.firstShare()))
                    .put("only", row.only())
                    .put("lead_us_p50/90/99", micros(row.leadUs()))
                    .put("lag_us_p50/90/99", micros(row.lagUs()))
                    .put("repeats", row.repeats())
                    .put("late", row.late() == 0 ? "0" : row.late() + " (" + percent(row.lateShare()) + ")");
        }
        return rows.isEmpty() ? heading : heading + JsonText.table(rows);
    }

    private static String percent(double share) {
        return String.format(Locale.ROOT, "%.1f%%", 100 * share);
    }

    private static String micros(RaceReport.@Nullable Percentiles us) {
        return us == null ? "-" : String.format(Locale.ROOT, "%.0f/%.0f/%.0f", us.p50(), us.p90(), us.p99());
    }
}
