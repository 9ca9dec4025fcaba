package dev.shredmesh.node.cli;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.KeyFile;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "keygen", description = "Writes a new Solana key file, and prints its public key. It never overwrites.")
final class KeygenCommand implements Runnable {
    @Parameters(paramLabel = "FILE")
    private Path file;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        Identity identity = Identity.generate();
        try {
            KeyFile.create(file, identity);
        } catch (FileAlreadyExistsException e) {
            throw new UserException(file + ": already exists, and a key is never overwritten; choose another name", e);
        } catch (IOException e) {
            throw UserException.of(file, e);
        }
        spec.commandLine().getOut().println(identity.pubkey());
    }
}
