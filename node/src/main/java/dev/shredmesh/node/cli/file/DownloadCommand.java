package dev.shredmesh.node.cli.file;

import dev.shredmesh.node.feature.file.Order;
import dev.shredmesh.node.settings.UserException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code shredmesh download}. */
@Command(
        name = "download",
        description = "Downloads a shared file from one or more peers, and waits until it is verified.")
public final class DownloadCommand implements Runnable {
    @Mixin
    private final OrderOptions options = new OrderOptions();

    @Parameters(
            paramLabel = "PEER:NAME",
            description = "The peer whose copy counts, and a name as 'browse' lists it, or its end.")
    private String source;

    @Option(
            names = "--peers",
            split = ",",
            paramLabel = "PEER",
            description = "More peers that share the same content.")
    private List<String> others = List.of();

    @Option(names = "--dest", paramLabel = "DIR", description = "Without it, the receive directory.")
    private @Nullable Path directory;

    @Option(
            names = "--root",
            paramLabel = "HASH",
            description = "The root hash that the file must have. PEER is then trusted no more than the others.")
    private @Nullable String root;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        String[] parts = source.split(":", 2);
        if (parts.length < 2 || parts[0].isEmpty() || parts[1].isEmpty()) {
            throw new UserException(source + ": expected PEER:NAME; 'shredmesh browse PEER' lists the names");
        }
        List<String> peers = Stream.concat(Stream.of(parts[0]), others.stream())
                .map(String::strip)
                .filter(name -> !name.isEmpty())
                .toList();
        String destination =
                directory == null ? null : OrderOptions.absolute(directory).toString();
        options.place(null, new Order.Fetch(parts[1], root, peers, destination, false), spec.commandLine());
    }
}
