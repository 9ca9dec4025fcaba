package dev.shredmesh.node.cli.capture;

import dev.shredmesh.node.cli.console.EnvFileOption;
import dev.shredmesh.node.feature.journal.JournalReader;
import dev.shredmesh.node.feature.journal.JournalRecord;
import dev.shredmesh.node.feature.journal.JournalService;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.CaptureWriter;
import dev.shredmesh.wire.file.AtomicFile;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code journal export}. It reads the files, so the node may be running or not. */
@Command(name = "journal", description = "Works with the journal of shreds.", subcommands = JournalCommand.Export.class)
public final class JournalCommand {
    @Command(name = "export", description = "Writes the journal as a capture, whether or not the node runs.")
    static final class Export implements Runnable {
        private static final long STOP_WAIT_SECONDS = 10;

        /** The journal does not record where a shred was sent to, so a pcap shows the default ingress. */
        private static final Endpoint DESTINATION = new Endpoint().setIpv4(0, 8001);

        @Parameters(paramLabel = "FILE", description = "Ends in .pcap or .shreds, with or without .gz after it.")
        private Path file;

        @Option(names = "--from-slot", paramLabel = "N", description = "The first slot to export.")
        private long fromSlot;

        @Option(names = "--to-slot", paramLabel = "N", description = "The last slot to export.")
        private long toSlot = Long.MAX_VALUE;

        @Mixin
        private final EnvFileOption envFile = new EnvFileOption();

        @Spec
        private CommandLine.Model.CommandSpec spec;

        private long exported;

        @Override
        public void run() {
            if (fromSlot < 0 || toSlot < fromSlot) {
                throw new UserException("expected slots of at least 0, and --from-slot no higher than --to-slot");
            }
            Path directory = JournalService.directory(envFile.settings())
                    .orElseThrow(() -> new UserException(
                            JournalService.DIRECTORY + " is not set: set it as for the node, or pass --env-file"));
            JournalReader journal = open(directory);
            CountDownLatch isOver = interruptOnSignal();
            try {
                CaptureWriter.Format format = CaptureWriter.Format.of(file);
                AtomicFile.write(file, out -> export(journal, new CaptureWriter(out, format)));
            } catch (FileSystemException e) {
                boolean isJournals = e.getFile() != null && Path.of(e.getFile()).startsWith(directory);
                throw UserException.of(isJournals ? e.getFile() : file, e);
            } catch (ClosedByInterruptException e) {
                throw new UserException(file + " was not written: the export was stopped", e);
            } catch (IOException e) {
                throw UserException.of(file, e);
            } finally {
                isOver.countDown();
            }
            spec.commandLine().getOut().println("Wrote " + exported + " shreds to " + file);
        }

        /** Otherwise Ctrl-C would leave a hidden draft, perhaps of many gigabytes. */
        private static CountDownLatch interruptOnSignal() {
            CountDownLatch isOver = new CountDownLatch(1);
            Thread exporter = Thread.currentThread();
            Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                try {
                    if (isOver.getCount() > 0) {
                        exporter.interrupt();
                        isOver.await(STOP_WAIT_SECONDS, TimeUnit.SECONDS);
                    }
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                }
            }));
            return isOver;
        }

        private static JournalReader open(Path directory) {
            try {
                return JournalReader.ofExisting(directory);
            } catch (IOException e) {
                throw UserException.of(JournalService.DIRECTORY + "=" + directory, e);
            }
        }

        private void export(JournalReader journal, CaptureWriter capture) throws IOException {
            journal.read(fromSlot, toSlot, new JournalReader.Visitor() {
                @Override
                public void onRecord(JournalRecord record) throws IOException {
                    ShredView shred = record.shred();
                    capture.write(
                            shred.buffer(),
                            shred.offset(),
                            shred.length(),
                            record.timeNs(),
                            record.source(),
                            DESTINATION);
                    exported++;
                }

                @Override
                public void onGap(String what) {
                    spec.commandLine().getErr().println("warning: " + what);
                }
            });
            capture.finish();
        }
    }
}
