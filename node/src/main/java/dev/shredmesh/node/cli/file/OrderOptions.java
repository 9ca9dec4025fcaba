package dev.shredmesh.node.cli.file;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.feature.file.Order;
import dev.shredmesh.node.feature.file.Rates;
import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code send} and {@code download} have in common, as a picocli mixin. */
final class OrderOptions {
    @Mixin
    private final NodeOption node = new NodeOption();

    @Option(names = "--rate", paramLabel = "SIZE", description = "The most bytes a second, such as 50MB.")
    private String rate = "0";

    @Option(names = "--no-compress", description = "Does not try zstd.")
    private boolean isUncompressed;

    @Option(names = "--detach", description = "Prints the transfer's id and returns; see 'transfers'.")
    private boolean isDetached;

    @Option(names = "--json", description = "Prints the result as JSON, and no progress.")
    private boolean isJson;

    void place(Order.@Nullable Upload send, Order.@Nullable Fetch download, CommandLine command) {
        Order order = new Order(send, download, !isUncompressed, parse("--rate " + rate, () -> Rates.parse(rate)));
        ControlClient client = node.client();
        JsonNode started = client.call("transfer.start", order);
        if (isDetached) {
            command.getOut()
                    .println(
                            isJson
                                    ? started.toPrettyString()
                                    : started.path("id").asText());
        } else {
            new Follower(command, isJson, false)
                    .follow(client, started.path("id").asText());
        }
    }

    /** Turns a parser's complaint into the user's error. */
    static <T> T parse(String given, Supplier<T> parser) {
        try {
            return parser.get();
        } catch (IllegalArgumentException e) {
            throw new UserException(given + ": " + e.getMessage(), e);
        }
    }

    /** The node has another working directory than the command. */
    static Path absolute(Path path) {
        Path absolute = path.toAbsolutePath();
        try {
            return absolute.endsWith(".") || absolute.endsWith("..") ? absolute.toRealPath() : absolute;
        } catch (IOException e) {
            throw UserException.of(path, e);
        }
    }
}
