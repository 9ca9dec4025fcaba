package dev.shredmesh.node.cli.watch;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "watch",
        description = "Runs a node, as run does, and prints its transactions and what becomes of their blocks.")
public final class WatchCommand implements Runnable {
    @Mixin
    private final EnvFileOption envFile = new EnvFileOption();

    @Option(
            names = "--account",
            paramLabel = "KEY",
            description = "Only transactions that list this key. May be repeated.")
    private List<String> accounts = new ArrayList<>();

    @Option(names = "--count", paramLabel = "N", description = "Ends once N of the transactions have been finalized.")
    private long count = Long.MAX_VALUE;

    @Option(names = "--json", description = "One object on each line, and every block, with transactions or not.")
    private boolean isJson;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        if (count < 1) {
            throw new UserException("--count " + count + ": expected 1 or more");
        }
        CompletableFuture<Optional<Throwable>> done = new CompletableFuture<>();
        Printer printer = new Printer(
                spec.commandLine().getOut(),
                isJson,
                accounts.stream().map(WatchCommand::account).toList(),
                count,
                () -> done.complete(Optional.empty()));
        Settings settings = envFile.settings();
        Logging.configure(settings);
        try (Node node = new Node(settings)) {
            settings.warnings().forEach(LoggerFactory.getLogger(Node.class)::warn);
            node.stream().add("watch", printer);
            Runtime.getRuntime().addShutdownHook(new Thread(node::close, "stop"));
            node.start().end().applyToEither(done, failure -> failure).join().ifPresent(failure -> {
                throw failure instanceof UserException fault ? fault : new IllegalStateException(failure);
            });
        }
    }

    private static Pubkey account(String text) {
        try {
            return Values.pubkey(text);
        } catch (IllegalArgumentException e) {
            throw new UserException("--account " + text + ": " + e.getMessage(), e);
        }
    }
}
