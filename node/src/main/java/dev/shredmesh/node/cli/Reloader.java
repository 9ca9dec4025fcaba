package dev.shredmesh.node.cli;

import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** In the running node: reads the env file again when asked, and logs what came of it. */
final class Reloader {
    private final Logger log = LoggerFactory.getLogger(Reloader.class);
    private final EnvFileOption envFile;
    private final Host host;

    Reloader(EnvFileOption envFile, Host host) {
        this.envFile = envFile;
        this.host = host;
    }

    void listen() {
        host.control().command("reload", (arguments, progress) -> reload());
    }

    private Reloads.Outcome reload() {
        try {
            if (envFile.file().isEmpty()) {
                throw new UserException("this node was started without --env-file, so it has no file to read again");
            }
            Settings settings = envFile.settings();
            Logging.configure(settings);
            Reloads.Outcome outcome = host.reloads().reload(settings);
            ReloadCommand.lines(outcome).forEach(line -> log.info("Reload: {}", line));
            outcome.warnings().forEach(log::warn);
            return outcome;
        } catch (UserException e) {
            log.warn("Reload: nothing is changed: {}", e.getMessage());
            throw new UserException("nothing is changed: " + e.getMessage(), e);
        }
    }
}
