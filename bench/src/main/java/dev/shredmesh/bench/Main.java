package dev.shredmesh.bench;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.bench.files.FilesRun;
import dev.shredmesh.bench.finality.CertificateRun;
import dev.shredmesh.bench.gossip.GossipBench;
import dev.shredmesh.bench.mesh.FanOutRun;
import dev.shredmesh.bench.relay.RelayRun;
import dev.shredmesh.bench.relay.RestartRun;
import dev.shredmesh.bench.repair.PaceRun;
import dev.shredmesh.bench.repair.ServeRun;
import dev.shredmesh.bench.soak.SoakRun;
import dev.shredmesh.bench.stream.PluginDelayRun;
import dev.shredmesh.bench.stream.StreamLoadRun;
import dev.shredmesh.bench.stream.SubscribersRun;
import dev.shredmesh.bench.stream.WalkRun;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code ops/bin/bench}. */
@Command(
        name = "bench",
        description = "Benchmarks of shredmesh, on loopback. Run them on an idle machine.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        subcommands = {
            Main.Jmh.class,
            ServeRun.class,
            PaceRun.class,
            GossipBench.class,
            RelayRun.class,
            RestartRun.class,
            SoakRun.class,
            FilesRun.class,
            FanOutRun.class,
            PluginDelayRun.class,
            StreamLoadRun.class,
            SubscribersRun.class,
            WalkRun.class,
            CertificateRun.class,
        })
public final class Main {
    @Command(name = "jmh", description = "Runs JMH, with its own arguments: -l lists, and a pattern selects.")
    static final class Jmh implements Callable<Integer> {
        @Parameters(paramLabel = "ARGUMENT")
        private List<String> arguments = List.of();

        @Override
        public Integer call() throws IOException {
            org.openjdk.jmh.Main.main(arguments.toArray(String[]::new));
            return 0;
        }
    }

    private Main() {}

    public static void main(String[] args) {
        CommandLine commands = new CommandLine(new Main());
        requireNonNull(commands.getSubcommands().get("jmh")).setUnmatchedOptionsArePositionalParams(true);
        System.exit(commands.execute(args));
    }
}
