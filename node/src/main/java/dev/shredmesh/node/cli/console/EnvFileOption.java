package dev.shredmesh.node.cli.console;

import dev.shredmesh.node.platform.settings.Settings;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --env-file}, as a picocli mixin. */
public final class EnvFileOption {
    @Option(
            names = "--env-file",
            paramLabel = "F",
            description = "Settings as NAME=value lines. They win over the environment.")
    private @Nullable Path file;

    public Optional<Path> file() {
        return Optional.ofNullable(file);
    }

    /** The process's environment, under the file if one was given. */
    public Settings settings() {
        return InstalledService.USUAL.named(System.getenv(), file);
    }

    /** For a command about a node that may be the installed service. */
    public Settings settingsOfNode() {
        return InstalledService.USUAL.namedOrOwn(System.getenv(), file);
    }
}
