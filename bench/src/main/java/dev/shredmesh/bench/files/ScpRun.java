package dev.shredmesh.bench.files;

import dev.shredmesh.bench.rig.Subject;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** One peer against {@code scp}. Each time is that of the whole command, its start-up included. */
@Command(name = "scp", description = "Sends and downloads an incompressible file, and copies it with scp.")
final class ScpRun implements Callable<Integer> {
    @Mixin
    private final Workspace.Place place = new Workspace.Place();

    @Option(names = "--mb", description = "The file's size.")
    private long megabytes = 2000;

    @Option(names = "--rounds", description = "The first is on nodes that have just started.")
    private int rounds = 3;

    @Option(names = "--streams", description = "For the send; 0 is its default.")
    private int streams;

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (Workspace work = place.open();
                Sshd sshd = new Sshd(work.resolve("ssh"))) {
            Path file = work.noise("noise", megabytes * 1_000_000);
            Subject source = work.node("source", 0);
            Subject sink = work.node("sink", 0);
            Workspace.letNodesSettle();
            System.out.println("MB/s   scp  scp+fsync   send  download   send/scp  download/scp");
            for (int round = 1; round <= rounds; round++) {
                long startNs = System.nanoTime();
                sshd.copy(file, work.resolve("copy"));
                double scp = rateSince(startNs);
                try (FileChannel copy = FileChannel.open(work.resolve("copy"))) {
                    copy.force(true);
                }
                double scpOnDisk = rateSince(startNs);
                Workspace.checkAndDelete(file, work.resolve("copy"));

                startNs = System.nanoTime();
                Workspace.command(source, "send", file.toString(), "sink", "--streams", Integer.toString(streams));
                double send = rateSince(startNs);
                Workspace.checkAndDelete(file, work.resolve("sink/noise"));

                Workspace.share(source, file);
                startNs = System.nanoTime();
                Workspace.command(sink, "download", "source:noise");
                double download = rateSince(startNs);
                Workspace.checkAndDelete(file, work.resolve("sink/noise"));
                System.out.printf(
                        Locale.ROOT,
                        "%4d %5.0f %10.0f %6.0f %9.0f %10.2f %13.2f%n",
                        round,
                        scp,
                        scpOnDisk,
                        send,
                        download,
                        send / scp,
                        download / scp);
            }
        }
        return 0;
    }

    private double rateSince(long startNs) {
        return megabytes / Workspace.secondsSince(startNs);
    }
}
