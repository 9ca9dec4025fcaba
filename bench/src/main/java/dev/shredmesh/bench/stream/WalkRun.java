package dev.shredmesh.bench.stream;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.InstructionCursor;
import dev.shredmesh.wire.entry.TransactionView;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.agrona.collections.IntArrayList;
import org.agrona.concurrent.UnsafeBuffer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "walk",
        description =
                "Walks the transactions of captures on one core, reading each one's signature, keys and instructions.")
public final class WalkRun implements Callable<Integer> {
    /** Far more than the caches hold. */
    private static final int MEMORY_BYTES = 256 << 20;

    private final EntryCursor entries = new EntryCursor();
    private final UnsafeBuffer memory = new UnsafeBuffer(ByteBuffer.allocateDirect(MEMORY_BYTES));
    private final IntArrayList lengths = new IntArrayList();
    private long checksum;

    @Parameters(arity = "1..*", paramLabel = "CAPTURE", description = "Captures of real shreds, with whole batches.")
    private List<Path> captures = List.of();

    @Option(names = "--seconds", description = "Seconds that are counted, after two of warm-up.")
    private double seconds = 3;

    @Override
    public Integer call() throws IOException {
        List<byte[]> batches = Captures.batches(captures);
        if (batches.isEmpty()) {
            System.err.println("The captures hold no whole batch of transactions.");
            return 2;
        }
        for (int i = 0, end = 0; end + batches.get(i).length <= MEMORY_BYTES; i = (i + 1) % batches.size()) {
            memory.putBytes(end, batches.get(i));
            lengths.addInt(batches.get(i).length);
            end += batches.get(i).length;
        }
        Rig.pinDriver();
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        walkFor(2);
        long allocatedBefore = threads.getCurrentThreadAllocatedBytes();
        long startNs = System.nanoTime();
        long transactions = walkFor(seconds);
        long elapsedNs = System.nanoTime() - startNs;
        long allocated = threads.getCurrentThreadAllocatedBytes() - allocatedBefore;
        System.out.printf(
                Locale.ROOT,
                "JDK %d; %d batches; %.1f million transactions a second; %d bytes allocated for %,d of them; checksum %x%n",
                Runtime.version().feature(),
                batches.size(),
                (double) transactions * 1e3 / (double) elapsedNs,
                allocated,
                transactions,
                checksum);
        return 0;
    }

    private long walkFor(double seconds) {
        long transactions = 0;
        for (long endNs = System.nanoTime() + (long) (seconds * 1e9); System.nanoTime() - endNs < 0; ) {
            for (int i = 0, at = 0; i < lengths.size(); at += lengths.getInt(i++)) {
                transactions += walk(at, lengths.getInt(i));
            }
        }
        return transactions;
    }

    private int walk(int offset, int length) {
        for (entries.wrap(memory, offset, length); entries.nextTransaction(); ) {
            TransactionView transaction = entries.transaction();
            checksum += memory.getLong(transaction.signatureOffset(0));
            for (int key = 0; key < transaction.keyCount(); key++) {
                checksum += memory.getLong(transaction.keyOffset(key));
            }
            for (InstructionCursor instruction = transaction.instructions(); instruction.next(); ) {
                checksum += instruction.programIndex() + instruction.dataLength();
            }
        }
        return entries.transactionIndex() + 1;
    }
}
