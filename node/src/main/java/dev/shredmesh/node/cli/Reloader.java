package dev.shredmesh.node.cli;

import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** In the running node: reads the env file again on {@code reload} or SIGHUP, and logs what came of it. */
final class Reloader implements Service {
    private final EnvFileOption envFile;
    private @Nullable Reloads opened;
    private @Nullable Reloads running;
    private boolean isOwed;

    Reloader(EnvFileOption envFile) {
        this.envFile = envFile;
    }

    /** By reflection, since the compiler's warning of {@code sun.misc.Signal} cannot be turned off. */
    void catchHangUp() {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object proxy = Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {handler}, (self, method, args) -> {
                        onHangUp();
                        return null;
                    });
            signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance("HUP"), proxy);
        } catch (ReflectiveOperationException e) {
            System.err.println("shredmesh: this JVM cannot catch SIGHUP; use 'shredmesh reload' (" + e + ")");
        }
    }

    @Override
    public synchronized void open(Host host) {
        opened = host.reloads();
        host.control().command("reload", (arguments, progress) -> reload(host.reloads()));
    }

    @Override
    public synchronized void start() {
        running = opened;
        if (isOwed) {
            onHangUp();
        }
    }

    @Override
    public synchronized void close() {
        running = null;
    }

    /** One that comes while the node starts is kept for later, since the file may have been read already. */
    private synchronized void onHangUp() {
        isOwed = running == null;
        try {
            if (running != null) {
                reload(running);
            }
        } catch (UserException logged) {
            // A signal has no answer.
        }
    }

    private Reloads.Outcome reload(Reloads reloads) {
        Logger log = LoggerFactory.getLogger(Reloader.class);
        try {
            if (envFile.file().isEmpty()) {
                throw new UserException("this node was started without --env-file, so it has no file to read again");
            }
            Settings settings = envFile.settings();
            Logging.configure(settings);
            Reloads.Outcome outcome = reloads.reload(settings);
            ReloadCommand.lines(outcome).forEach(line -> log.info("Reload: {}", line));
            outcome.warnings().forEach(log::warn);
            return outcome;
        } catch (UserException e) {
            log.warn("Reload: nothing is changed: {}", e.getMessage());
            throw new UserException("nothing is changed: " + e.getMessage(), e);
        }
    }
}
