package dev.shredmesh.node.cli.link;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.shredmesh.node.cli.console.JsonText;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.link.LinkService;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code peer add|list|remove}. They edit the file, and tell the node if it runs. */
@Command(
        name = "peer",
        description = "Sets who may transfer files with this node.",
        subcommands = {PeerCommand.Add.class, PeerCommand.Show.class, PeerCommand.Remove.class})
public final class PeerCommand {
    /** What all three share. */
    abstract static class Call implements Runnable {
        @Mixin
        final NodeOption node = new NodeOption();

        @Spec
        CommandLine.Model.CommandSpec spec;

        @FunctionalInterface
        interface Edit {
            void apply(PeerBook book) throws IOException;
        }

        void edit(Edit edit, String done) {
            PeerBook book = new PeerBook(node.dataDirectory().create());
            try {
                edit.apply(book);
            } catch (IOException e) {
                throw UserException.of(book.file(), e);
            } catch (IllegalArgumentException e) {
                throw new UserException(String.valueOf(e.getMessage()), e);
            }
            if (node.client().isNodeRunning()) {
                node.client().call(LinkService.RELOAD_PEERS, Map.of());
            }
            spec.commandLine().getOut().println(done);
        }
    }

    @Command(name = "add", description = "Adds a peer, or gives one a new address. Each of two nodes adds the other.")
    static final class Add extends Call {
        @Parameters(index = "0", paramLabel = "NAME", description = "What commands call it.")
        private String name;

        @Parameters(index = "1", paramLabel = "PUBKEY", description = "What 'shredmesh pubkey' prints there.")
        private String key;

        @Parameters(
                index = "2",
                arity = "0..1",
                paramLabel = "HOST:PORT",
                description = "Its transfer port. Without it the peer is reached through relays, or dials this node.")
        private @Nullable String address;

        @Override
        public void run() {
            Pubkey pubkey = parse(key, Values::pubkey);
            String place =
                    address == null ? null : parse(address, HostPort::parse).toString();
            if (pubkey.equals(node.dataDirectory().identity().pubkey())) {
                throw new UserException(key + " is this node's own key; run 'shredmesh pubkey' on the other node");
            }
            KnownPeer peer = parse(name, text -> new KnownPeer(text, pubkey, place));
            edit(book -> book.add(peer), "Added " + name);
        }

        private static <T> T parse(String text, Function<String, T> parser) {
            try {
                return parser.apply(text);
            } catch (IllegalArgumentException e) {
                throw new UserException(JsonText.plain(TextNode.valueOf(text)) + ": " + e.getMessage(), e);
            }
        }
    }

    @Command(name = "list", description = "Lists the added peers.")
    static final class Show extends Call {
        @Option(names = "--json", description = "Prints JSON.")
        private boolean isJson;

        @Override
        public void run() {
            JsonNode rows = Json.MAPPER.valueToTree(
                    LinkService.loadPeers(node.dataDirectory().path()).all());
            String text =
                    rows.isEmpty() ? "No peers; add one with 'peer add NAME PUBKEY [HOST:PORT]'" : JsonText.table(rows);
            spec.commandLine().getOut().println(isJson ? rows.toPrettyString() : text.stripTrailing());
        }
    }

    @Command(name = "remove", description = "Removes a peer, and ends its connections.")
    static final class Remove extends Call {
        @Parameters(paramLabel = "NAME")
        private String name;

        @Override
        public void run() {
            edit(book -> book.remove(name), "Removed " + name);
        }
    }

    private PeerCommand() {}
}
