package dev.shredmesh.node.cli;

import dev.shredmesh.node.cli.console.NodeOption;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "pubkey", description = "Prints the public key of a key file, or of the node's identity.")
final class PubkeyCommand implements Runnable {
    @Parameters(
            paramLabel = "FILE",
            arity = "0..1",
            description = "Without it: the node's identity, which is made now if there is none.")
    private @Nullable Path file;

    @Mixin
    private final NodeOption node = new NodeOption();

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        Identity identity = file == null ? node.dataDirectory().identity() : read(file);
        spec.commandLine().getOut().println(identity.pubkey());
    }

    private static Identity read(Path file) {
        try {
            return KeyFile.read(file);
        } catch (IOException e) {
            throw UserException.of(file, e);
        }
    }
}
