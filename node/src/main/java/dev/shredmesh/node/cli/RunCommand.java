package dev.shredmesh.node.cli;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Spec;

@Command(name = "run", description = "Runs the node until SIGTERM.")
final class RunCommand implements Callable<Integer> {
    @Mixin
    private final EnvFileOption envFile = new EnvFileOption();

    @Spec
    private CommandLine.Model.CommandSpec spec;

    private volatile @Nullable Node toStop;
    private volatile int exitCode;

    /** Reads every setting that {@code run} has. */
    static Node configure(Settings settings) {
        Logging.configure(settings);
        return new Node(settings);
    }

    @Override
    public Integer call() {
        Systemd systemd = new Systemd();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(systemd), "stop"));
        Optional<Throwable> failure;
        try {
            Settings settings = envFile.settings();
            Node node = configure(settings);
            toStop = node;
            Logger log = LoggerFactory.getLogger(Node.class);
            settings.warnings().forEach(log::warn);
            node.start();
            new Reloader(envFile, node.host()).listen();
            Threads threads = node.host().threads();
            Thread.setDefaultUncaughtExceptionHandler((thread, error) -> threads.fail(error));
            node.host().hotPath().status().warnings().forEach(log::warn);
            systemd.onReady(node.host());
            failure = node.end().join();
        } catch (RuntimeException | Error e) {
            failure = Optional.of(e);
        }
        exitCode = failure.map(error -> Main.report(error, spec.commandLine().getErr()))
                .orElse(0);
        return exitCode;
    }

    /** A signal is the way to stop, even while the settings are read, so it exits with 0 and not with the JVM's 128 + n. */
    private void stop(Systemd systemd) {
        Node node = toStop;
        if (node != null) {
            systemd.send("STOPPING=1");
            node.close();
        }
        Runtime.getRuntime().halt(exitCode);
    }
}
