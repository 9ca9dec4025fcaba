package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.JsonText;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.file.Shares;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.share.ShareBook;
import dev.shredmesh.transfer.link.peer.PeerBook;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code shredmesh share}. It works whether or not the node is running. */
@Command(
        name = "share",
        description = "What peers may browse and download.",
        subcommands = {ShareCommand.Add.class, ShareCommand.Remove.class, ShareCommand.ListAll.class})
public final class ShareCommand {
    private abstract static class Action implements Runnable {
        @Mixin
        private final NodeOption node = new NodeOption();

        @Option(names = "--json", description = "Prints JSON.")
        private boolean isJson;

        @Spec
        private CommandLine.Model.CommandSpec spec;

        /** Prints a line for each share that the edit concerns. */
        final void apply(Shares.Edit edit, String verb) {
            JsonNode shares = node.client().isNodeRunning() ? node.client().call("share", edit) : applyHere(edit);
            PrintWriter out = spec.commandLine().getOut();
            if (isJson) {
                out.println(shares.toPrettyString());
                return;
            }
            for (JsonNode share : shares) {
                String peers = share.path("peers").isEmpty() ? "every added peer" : JsonText.plain(share.path("peers"));
                out.println("%s%s as %s, with %s"
                        .formatted(
                                verb,
                                share.path("path").asText(),
                                share.path("name").asText(),
                                peers));
            }
            if (shares.isEmpty()) {
                out.println("Nothing is shared.");
            }
        }

        @SuppressWarnings("try")
        private JsonNode applyHere(Shares.Edit edit) {
            DataDirectory data = node.dataDirectory();
            PeerBook peers = new PeerBook(data.path());
            try (FileChannel lock = data.lock()) {
                peers.reload();
                return Json.MAPPER.valueToTree(new Shares(new ShareBook(data.path()), peers).apply(edit, share -> {}));
            } catch (IOException e) {
                throw UserException.of(peers.file(), e);
            }
        }
    }

    @Command(name = "add", description = "Shares a file, or a directory with whatever it holds from now on.")
    static final class Add extends Action {
        @Parameters(paramLabel = "PATH")
        private Path path;

        @Option(
                names = {"--to", "--peers"},
                split = ",",
                paramLabel = "PEER",
                description = "Only with these. Without it, with every added peer.")
        private List<String> peers = List.of();

        @Option(
                names = "--name",
                paramLabel = "NAME",
                description = "What peers call it. Without it, the path's last part.")
        private @Nullable String name;

        @Override
        public void run() {
            Path absolute = OrderOptions.absolute(path);
            String shown = name != null ? name : Objects.toString(absolute.getFileName(), "");
            apply(new Shares.Edit(Shares.Action.ADD, absolute.toString(), shown, peers), "Sharing ");
        }
    }

    @Command(name = "remove", description = "Stops sharing, also for downloads under way.")
    static final class Remove extends Action {
        @Parameters(paramLabel = "NAME|PATH")
        private Path share;

        @Override
        public void run() {
            apply(
                    new Shares.Edit(
                            Shares.Action.REMOVE, OrderOptions.absolute(share).toString(), share.toString(), List.of()),
                    "No longer sharing ");
        }
    }

    @Command(name = "list", description = "Lists the shares.")
    static final class ListAll extends Action {
        @Override
        public void run() {
            apply(new Shares.Edit(Shares.Action.LIST, "", "", List.of()), "");
        }
    }
}
