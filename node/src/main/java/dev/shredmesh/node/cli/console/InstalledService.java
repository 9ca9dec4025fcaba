package dev.shredmesh.node.cli.console;

import dev.shredmesh.node.platform.control.ControlClient;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.node.platform.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where the systemd unit keeps its settings and state. A command run by root or by the service's user means that node. */
record InstalledService(Path envFile, Path dataDir) {
    static final InstalledService USUAL =
            new InstalledService(Path.of("/etc/shredmesh/shredmesh.env"), Path.of("/var/lib/shredmesh"));

    private static final String DATA_DIR = "SOF_DATA_DIR";

    /** The environment, under the file if one is named. The service's file goes with the service's directory. */
    Settings named(Map<String, String> environment, @Nullable Path file) {
        if (file == null) {
            return Settings.of(environment);
        }
        Map<String, String> completed = new HashMap<>(environment);
        if (isSame(file, envFile)) {
            completed.putIfAbsent(DATA_DIR, dataDir.toString());
        }
        return Settings.of(completed, file);
    }

    /** The service's settings, unless the user has named others, or runs a node of their own. */
    Settings namedOrOwn(Map<String, String> environment, @Nullable Path file) {
        Settings given = named(environment, file);
        Path own = DataDirectory.of(given).path();
        boolean isMeant = file == null
                && Files.isWritable(dataDir)
                && Files.isReadable(envFile)
                && (given.isSet(DATA_DIR) ? isSame(own, dataDir) : !new ControlClient(own).isNodeRunning());
        return isMeant ? named(environment, envFile) : named(environment, file);
    }

    private static boolean isSame(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException absent) {
            return false;
        }
    }
}
