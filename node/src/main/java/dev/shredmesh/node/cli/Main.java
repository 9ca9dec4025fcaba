package dev.shredmesh.node.cli;

import dev.shredmesh.node.cli.capture.GenerateCommand;
import dev.shredmesh.node.cli.capture.InspectCommand;
import dev.shredmesh.node.cli.capture.JournalCommand;
import dev.shredmesh.node.cli.capture.RaceCommand;
import dev.shredmesh.node.cli.capture.ReplayCommand;
import dev.shredmesh.node.cli.console.Logging;
import dev.shredmesh.node.cli.demo.DemoCommand;
import dev.shredmesh.node.cli.file.BrowseCommand;
import dev.shredmesh.node.cli.file.CancelCommand;
import dev.shredmesh.node.cli.file.DownloadCommand;
import dev.shredmesh.node.cli.file.SendCommand;
import dev.shredmesh.node.cli.file.ShareCommand;
import dev.shredmesh.node.cli.file.SnapshotCommand;
import dev.shredmesh.node.cli.file.TransfersCommand;
import dev.shredmesh.node.cli.link.PeerCommand;
import dev.shredmesh.node.cli.link.RelayCommand;
import dev.shredmesh.node.cli.watch.WatchCommand;
import dev.shredmesh.node.platform.telemetry.Version;
import dev.shredmesh.node.settings.UserException;
import java.io.PrintWriter;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** {@code shredmesh}. It exits with 2 for a fault that the user can mend, which it names in one line, and with 1 for any other. */
@Command(
        name = "shredmesh",
        description = "A low-latency Solana shred relay. Settings are SOF_* variables: see 'shredmesh config'.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.VersionLine.class)
public final class Main {
    static final int FAILED = 1;
    static final int USER_FAULT = 2;

    private static final List<Class<?>> COMMANDS = List.of(
            RunCommand.class,
            WatchCommand.class,
            DemoCommand.class,
            ConfigCommand.class,
            StatusCommand.class,
            ReloadCommand.class,
            RestartCommand.class,
            KeygenCommand.class,
            PubkeyCommand.class,
            InspectCommand.class,
            ReplayCommand.class,
            RaceCommand.class,
            JournalCommand.class,
            GenerateCommand.class,
            PeerCommand.class,
            SendCommand.class,
            ShareCommand.class,
            BrowseCommand.class,
            DownloadCommand.class,
            SnapshotCommand.class,
            TransfersCommand.class,
            CancelCommand.class,
            RelayCommand.class);

    static final class VersionLine implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"shredmesh " + Version.current()};
        }
    }

    private Main() {}

    public static void main(String[] args) {
        Logging.useDefaults();
        // To model every command would take a fifth of a second.
        List<Class<?>> named = COMMANDS.stream()
                .filter(type -> args.length > 0
                        && type.getAnnotation(Command.class).name().equals(args[0]))
                .limit(1)
                .toList();
        System.exit(commandLine(named.isEmpty() ? COMMANDS : named).execute(args));
    }

    /** Commands print through its writers, so a test can run them in its own process. */
    public static CommandLine commandLine() {
        return commandLine(COMMANDS);
    }

    private static CommandLine commandLine(List<Class<?>> commands) {
        CommandLine line = new CommandLine(new Main());
        commands.forEach(line::addSubcommand);
        return line.setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExecutionExceptionHandler((error, command, parsed) -> report(error, command.getErr()));
    }

    /** Returns the exit code. */
    static int report(Throwable error, PrintWriter err) {
        if (error instanceof UserException) {
            err.println("shredmesh: " + error.getMessage());
        } else {
            error.printStackTrace(err);
        }
        err.flush();
        return error instanceof UserException ? USER_FAULT : FAILED;
    }
}
