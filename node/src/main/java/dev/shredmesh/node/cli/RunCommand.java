package dev.shredmesh.node.cli;

import dev.shredmesh.node.Node;
import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.key.Ed25519;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(name = "run", description = "Runs the node until SIGTERM. SIGHUP reads the env file again.")
final class RunCommand implements Callable<Integer> {
    @Mixin
    private final EnvFileOption envFile = new EnvFileOption();

    @Option(
            names = "--take-over",
            description =
                    "Warms up, and then replaces the node that runs in SOF_DATA_DIR with no shred lost or repeated.")
    private boolean isTakingOver;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    private volatile int exitCode;

    /** Reads every setting that {@code run} has. */
    static Node configure(Settings settings) {
        Logging.configure(settings);
        return new Node(settings);
    }

    @Override
    public Integer call() {
        Threads.daemons("preload").newThread(RunCommand::preload).start();
        Daemon daemon = new Daemon(envFile);
        // A signal is the way to stop, even while the settings are read, so it exits with 0 and not with 128 + n.
        Runnable stop = () -> {
            daemon.stop();
            Runtime.getRuntime().halt(exitCode);
        };
        Runtime.getRuntime().addShutdownHook(new Thread(stop, "stop"));
        Optional<Throwable> failure;
        try {
            failure = daemon.run(isTakingOver);
        } catch (RuntimeException | Error e) {
            failure = Optional.of(e);
        }
        exitCode = failure.map(error -> Main.report(error, spec.commandLine().getErr()))
                .orElse(0);
        return exitCode;
    }

    /** The libraries that are slow to load, while the settings are read. None of them makes a logger. */
    private static void preload() {
        Ed25519.fastest();
        GaloisKernel.fastest();
    }
}
