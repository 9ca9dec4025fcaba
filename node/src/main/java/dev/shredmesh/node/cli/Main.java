package dev.shredmesh.node.cli;

import dev.shredmesh.node.capture.InspectCommand;
import dev.shredmesh.node.capture.ReplayCommand;
import dev.shredmesh.node.host.Version;
import dev.shredmesh.node.journal.JournalCommand;
import dev.shredmesh.node.link.PeerCommand;
import dev.shredmesh.node.link.RelayCommand;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.node.transfer.cli.BrowseCommand;
import dev.shredmesh.node.transfer.cli.CancelCommand;
import dev.shredmesh.node.transfer.cli.DownloadCommand;
import dev.shredmesh.node.transfer.cli.SendCommand;
import dev.shredmesh.node.transfer.cli.ShareCommand;
import dev.shredmesh.node.transfer.cli.TransfersCommand;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** {@code shredmesh}. It exits with 2 for a fault that the user can mend, which it names in one line, and with 1 for any other. */
@Command(
        name = "shredmesh",
        description = "A low-latency Solana shred relay. Settings are SOF_* variables: see 'shredmesh config'.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.VersionLine.class,
        subcommands = {
            RunCommand.class,
            DemoCommand.class,
            ConfigCommand.class,
            StatusCommand.class,
            KeygenCommand.class,
            PubkeyCommand.class,
            InspectCommand.class,
            ReplayCommand.class,
            JournalCommand.class,
            GenerateCommand.class,
            PeerCommand.class,
            SendCommand.class,
            ShareCommand.class,
            BrowseCommand.class,
            DownloadCommand.class,
            TransfersCommand.class,
            CancelCommand.class,
            RelayCommand.class,
        })
public final class Main {
    static final int FAILED = 1;
    static final int USER_FAULT = 2;

    static final class VersionLine implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"shredmesh " + Version.current()};
        }
    }

    private Main() {}

    public static void main(String[] args) {
        Logging.useDefaults();
        System.exit(commandLine().execute(args));
    }

    /** Commands print through its writers, so a test can run them in its own process. */
    public static CommandLine commandLine() {
        return new CommandLine(new Main())
                .setExpandAtFiles(false)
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
