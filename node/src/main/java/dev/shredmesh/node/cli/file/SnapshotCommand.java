package dev.shredmesh.node.cli.file;

import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.file.Rates;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code shredmesh snapshot}. */
@Command(
        name = "snapshot",
        description = "A validator's snapshots, from peers that share theirs.",
        subcommands = SnapshotCommand.Fetch.class)
public final class SnapshotCommand {
    @Command(
            name = "fetch",
            description =
                    "Downloads the newest full snapshot and its newest incremental, from all the peers that hold them.")
    static final class Fetch implements Runnable {
        @Mixin
        private final NodeOption node = new NodeOption();

        @Option(
                names = "--peers",
                required = true,
                split = ",",
                paramLabel = "PEER",
                description = "Up to 8 peers that share their snapshot folders.")
        private List<String> peers = List.of();

        @Option(names = "--dest", required = true, paramLabel = "DIR", description = "The validator's snapshot folder.")
        private Path directory;

        @Option(names = "--rate", paramLabel = "SIZE", description = "The most bytes a second, such as 50MB.")
        private String rate = "0";

        @Option(names = "--json", description = "Prints the two transfers as JSON, and no progress.")
        private boolean isJson;

        @Spec
        private CommandLine.Model.CommandSpec spec;

        @Override
        public void run() {
            List<String> names = peers.stream()
                    .map(String::strip)
                    .filter(name -> !name.isEmpty())
                    .distinct()
                    .toList();
            if (names.isEmpty() || names.size() > DownloadRequest.MAX_PEERS) {
                throw new UserException(
                        "--peers: expected 1 to " + DownloadRequest.MAX_PEERS + " names; see 'shredmesh peer list'");
            }
            long bytesPerSec = OrderOptions.parse("--rate " + rate, () -> Rates.parse(rate));
            SnapshotFetch.Result result = new SnapshotFetch(
                            node.client(),
                            names,
                            OrderOptions.absolute(directory),
                            bytesPerSec,
                            spec.commandLine(),
                            isJson)
                    .run();
            if (isJson) {
                spec.commandLine()
                        .getOut()
                        .println(Json.MAPPER.valueToTree(result).toPrettyString());
            }
        }
    }
}
