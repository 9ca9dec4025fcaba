package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.transfer.file.engine.Sizes;
import java.io.PrintWriter;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code shredmesh browse}. */
@Command(name = "browse", description = "Lists the files that a peer shares with this node.")
public final class BrowseCommand implements Runnable {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Parameters(paramLabel = "PEER")
    private String peer;

    @Option(names = "--json", description = "Prints JSON, with sizes in bytes.")
    private boolean isJson;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        JsonNode listing = node.client().call("browse", Map.of("peer", peer));
        PrintWriter out = spec.commandLine().getOut();
        if (isJson) {
            out.println(listing.toPrettyString());
            return;
        }
        for (JsonNode file : listing.path("files")) {
            out.println("%9s  %s  %s"
                    .formatted(
                            Sizes.format(file.path("size").asLong()),
                            file.path("modified").asText(),
                            file.path("name").asText()));
        }
        if (listing.path("files").isEmpty()) {
            spec.commandLine()
                    .getErr()
                    .println(peer + " shares nothing with this node; run 'shredmesh share add PATH' there");
        } else if (listing.path("truncated").asBoolean()) {
            spec.commandLine().getErr().println("Warning: " + peer + " shares more files than one listing holds");
        }
    }
}
