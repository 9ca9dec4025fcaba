package dev.shredmesh.node.cli;

import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.platform.settings.Settings;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Spec;

@Command(
        name = "config",
        description = "Checks the settings as run would, and prints the effective ones with secrets masked.")
final class ConfigCommand implements Runnable {
    @Mixin
    private final EnvFileOption envFile = new EnvFileOption();

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        Settings settings = System.getenv().keySet().stream()
                        .allMatch(name -> !name.startsWith("SOF_") || name.equals("SOF_DATA_DIR"))
                ? envFile.settingsOfNode()
                : envFile.settings();
        RunCommand.configure(settings).close();
        settings.warnings().forEach(warning -> spec.commandLine().getErr().println("warning: " + warning));
        settings.effectiveLines().forEach(spec.commandLine().getOut()::println);
    }
}
