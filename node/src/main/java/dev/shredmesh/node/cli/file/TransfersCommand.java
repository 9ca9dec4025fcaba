package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.JsonText;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.file.TransferRow;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code shredmesh transfers}. */
@Command(name = "transfers", description = "Lists the transfers under way and the last 200 that ended.")
public final class TransfersCommand implements Runnable {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Parameters(paramLabel = "ID", arity = "0..1", description = "Only this one.")
    private @Nullable String id;

    @Option(names = "--wait", description = "Follows ID to its end, and exits as 'send' and 'download' do.")
    private boolean waits;

    @Option(names = "--json", description = "Prints JSON: a list, or with ID one object.")
    private boolean isJson;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        if (waits) {
            if (id == null) {
                throw new UserException("--wait needs the ID of a transfer");
            }
            new Follower(spec.commandLine(), isJson, true).follow(node.client(), id);
            return;
        }
        JsonNode reply = id == null
                ? node.client().call("transfer.list", Map.of())
                : node.client().call("transfer.show", Map.of("id", id));
        List<TransferRow> rows = (reply.isArray() ? reply.valueStream().toList() : List.of(reply))
                .stream()
                        .map(status -> TransferRow.of(Json.as(status, TransferStatus.class)))
                        .toList();
        String table = rows.isEmpty()
                ? "No transfers."
                : JsonText.table(Json.MAPPER.valueToTree(rows)).stripTrailing();
        spec.commandLine().getOut().println(isJson ? reply.toPrettyString() : table);
    }
}
