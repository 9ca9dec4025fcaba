package dev.shredmesh.node.cli;

import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.Reloads;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Spec;

@Command(name = "reload", description = "Has the running node read its env file again, and prints what changed.")
final class ReloadCommand implements Runnable {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Spec
    private CommandLine.Model.CommandSpec spec;

    static List<String> lines(Reloads.Outcome outcome) {
        List<String> lines = new ArrayList<>();
        outcome.applied().forEach(change -> lines.add("applied " + describe(change)));
        outcome.needRestart().forEach(change -> lines.add("needs a restart: " + describe(change)));
        return lines.isEmpty() ? List.of("no setting changed") : lines;
    }

    @Override
    public void run() {
        Reloads.Outcome outcome = Json.as(node.client().call("reload", Map.of()), Reloads.Outcome.class);
        outcome.warnings().forEach(warning -> spec.commandLine().getErr().println("warning: " + warning));
        lines(outcome).forEach(spec.commandLine().getOut()::println);
    }

    private static String describe(Reloads.Difference change) {
        return change.name() + "=" + change.to() + " (was " + (change.from().isEmpty() ? "unset" : change.from()) + ")";
    }
}
