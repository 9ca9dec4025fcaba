package dev.shredmesh.node.cli.capture;

import dev.shredmesh.node.feature.leader.ScheduleFile;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code inspect}. */
@Command(
        name = "inspect",
        description = "Shows what a capture holds, slot by slot, and what a node would drop from it.")
public final class InspectCommand implements Runnable {
    @Parameters(paramLabel = "FILE", description = "pcap, pcapng or .shreds, plain or gzipped.")
    private Path file;

    @Option(names = "--leaders", paramLabel = "F", description = "A leader schedule, to check the signatures against.")
    private @Nullable Path leaders;

    @Option(names = "--transactions", description = "Prints only each transaction's first signature, in block order.")
    private boolean transactions;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    @Override
    public void run() {
        LeaderSchedule schedule = leaders == null ? null : ScheduleFile.load(leaders);
        PrintWriter out = new PrintWriter(new BufferedWriter(spec.commandLine().getOut(), 1 << 16));
        PrintWriter err = spec.commandLine().getErr();
        Report report = transactions ? new SignatureList(out, err) : new Census(out, schedule != null);
        try (CaptureReader capture = CaptureReader.open(file)) {
            OfflineAdmission admission = new OfflineAdmission(schedule, report);
            try {
                while (capture.next()) {
                    report.onDatagram(capture);
                    admission.offer(capture);
                }
            } finally {
                // What came before the damage in a file is still worth seeing.
                report.print();
                out.flush();
            }
            CaptureNotes.warn(capture, err);
        } catch (IOException e) {
            throw UserException.of(file, e);
        }
    }
}
