package dev.shredmesh.node.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.cli.console.JsonText;
import dev.shredmesh.node.cli.console.NodeOption;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "status", description = "Asks the running node how it is doing.")
final class StatusCommand implements Runnable {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Option(names = "--json", description = "Prints what /status serves.")
    private boolean isJson;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        ObjectNode status = (ObjectNode) node.client().call("status", Map.of());
        PrintWriter out = spec.commandLine().getOut();
        if (isJson) {
            out.println(status.toPrettyString());
            return;
        }
        out.println(JsonText.plain(status.path("summary")));
        status.path("warnings").forEach(warning -> out.println("Warning: " + JsonText.plain(warning)));
        status.remove(List.of("summary", "ready", "warnings"));
        out.print(JsonText.sections(status));
        out.flush();
    }
}
