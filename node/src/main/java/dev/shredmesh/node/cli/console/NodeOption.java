package dev.shredmesh.node.cli.console;

import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.settings.DataDirectory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;

/** Finds the running node, as a picocli mixin: through {@code SOF_DATA_DIR}, in the environment in {@code --env-file}, or the service's. */
public final class NodeOption {
    @Mixin
    private final EnvFileOption envFile = new EnvFileOption();

    private @Nullable DataDirectory found;

    /** What a command under sudo writes there is given to the directory's owner, before the node hears of it. */
    public DataDirectory dataDirectory() {
        if (found == null) {
            found = DataDirectory.of(envFile.settingsOfNode());
            Runtime.getRuntime().addShutdownHook(new Thread(found::keepOwnership));
        }
        found.keepOwnership();
        return found;
    }

    public ControlClient client() {
        return new ControlClient(dataDirectory().path());
    }
}
