package dev.shredmesh.node.cli.demo;

import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.settings.UserException;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "demo",
        description = "Relays a synthetic signed chain through three nodes on loopback, and checks what comes out.")
public final class DemoCommand implements Callable<Integer> {
    @Option(names = "--seconds", paramLabel = "N", description = "How long the leader sends, 1 to 3600. Default: 10.")
    private int seconds = 10;

    @Spec
    private CommandSpec spec;

    @Override
    public Integer call() {
        if (seconds < 1 || seconds > Demo.MAX_SECONDS) {
            throw new UserException("--seconds " + seconds + ": expected 1 to " + Demo.MAX_SECONDS);
        }
        Logging.configure(Settings.of(Map.of("SOF_LOG_LEVEL", "error")));
        try (Demo demo = new Demo(seconds, spec.commandLine().getOut())) {
            return demo.run() ? 0 : CommandLine.ExitCode.SOFTWARE;
        } catch (IOException e) {
            throw UserException.of("the demo cannot run", e);
        }
    }
}
