package dev.shredmesh.node.cli.capture;

import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.CaptureWriter;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "generate",
        description =
                "Writes a signed synthetic chain, of shred version 1, and its leader schedule. The chain forks once in 32 slots.")
public final class GenerateCommand implements Callable<Integer> {
    private static final long MAX_SLOTS = 1_000_000;
    private static final long MAX_FIRST_SLOT = 1_000_000_000_000L;

    @Parameters(
            paramLabel = "FILE",
            description = "The capture to write: .shreds, unless the name ends in .pcap; .gz compresses.")
    private Path file;

    @Option(names = "--leaders", required = true, paramLabel = "F", description = "The leader schedule to write.")
    private Path leaders;

    @Option(names = "--slots", required = true, paramLabel = "N", description = "How many blocks.")
    private long slots;

    @Option(
            names = "--sets-per-slot",
            defaultValue = "8",
            paramLabel = "N",
            description =
                    "FEC sets in a block, of 64 shreds each. From 4 on, blocks have Alpenglow's markers. Default: 8.")
    private int setsPerSlot;

    @Option(names = "--seed", paramLabel = "N", description = "The same seed gives the same bytes. Default: 1.")
    private long seed = 1;

    @Option(names = "--first-slot", paramLabel = "N", description = "Default: 1000.")
    private long firstSlot = ChainShape.DEFAULT_FIRST_SLOT;

    @Spec
    private CommandLine.Model.CommandSpec spec;

    private long transactions;
    private long orphans;

    @Override
    public Integer call() {
        requireRange("--slots", slots, MAX_SLOTS);
        requireRange("--sets-per-slot", setsPerSlot, ChainShape.MAX_SETS_PER_SLOT);
        requireRange("--first-slot", firstSlot, MAX_FIRST_SLOT);
        if (file.toAbsolutePath().normalize().equals(leaders.toAbsolutePath().normalize())) {
            throw new UserException(file + ": the capture and --leaders need a file each");
        }
        SyntheticChain chain =
                new SyntheticChain(ChainShape.of(seed, setsPerSlot).from(firstSlot));
        try {
            chain.writeSchedule(leaders, slots);
        } catch (IOException e) {
            throw UserException.of(leaders, e);
        }
        try {
            writeCapture(chain);
        } catch (IOException e) {
            throw UserException.of(file, e);
        }
        spec.commandLine()
                .getOut()
                .printf(
                        "%s: slots %d to %d, %d shreds, %d transactions, %d orphaned blocks%n",
                        file,
                        firstSlot,
                        firstSlot + slots - 1,
                        slots * setsPerSlot * ShredView.SHREDS_PER_SET,
                        transactions,
                        orphans)
                .flush();
        return 0;
    }

    private void writeCapture(SyntheticChain chain) throws IOException {
        String name = file.toString().toLowerCase(Locale.ROOT);
        CaptureWriter.Format format =
                new CaptureWriter.Format(name.endsWith(".pcap") || name.endsWith(".pcap.gz"), name.endsWith(".gz"));
        try (CaptureWriter writer = new CaptureWriter(Files.newOutputStream(file), format)) {
            for (long i = 0; i < slots; i++) {
                SyntheticBlock block = chain.next();
                for (byte[] shred : block.shreds()) {
                    writer.write(shred);
                }
                transactions += block.signatures().size();
                orphans += block.isOrphaned() ? 1 : 0;
            }
        }
    }

    private static void requireRange(String option, long value, long max) {
        if (value < 1 || value > max) {
            throw new UserException(option + " " + value + ": expected a whole number from 1 to " + max);
        }
    }
}
