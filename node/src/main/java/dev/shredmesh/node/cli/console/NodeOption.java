package dev.shredmesh.node.cli.console;

import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.settings.DataDirectory;
import picocli.CommandLine.Mixin;

/** Finds the running node, as a picocli mixin: through {@code SOF_DATA_DIR}, in the environment or in {@code --env-file}. */
public final class NodeOption {
    @Mixin
    private final EnvFileOption envFile = new EnvFileOption();

    public DataDirectory dataDirectory() {
        return DataDirectory.of(envFile.settings());
    }

    public ControlClient client() {
        return new ControlClient(dataDirectory().path());
    }
}
