package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.NodeOption;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code shredmesh cancel}. */
@Command(name = "cancel", description = "Stops a transfer. What has arrived is kept, so the same command resumes it.")
public final class CancelCommand implements Runnable {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Parameters(paramLabel = "ID")
    private String id;

    @Option(names = "--json", description = "Prints the transfer as JSON.")
    private boolean isJson;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        JsonNode status = node.client().call("transfer.cancel", Map.of("id", id));
        String line = "%s (%s) is %s"
                .formatted(
                        status.path("id").asText(),
                        status.path("name").asText(),
                        status.path("state").asText());
        spec.commandLine().getOut().println(isJson ? status.toPrettyString() : line);
    }
}
