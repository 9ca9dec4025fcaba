package dev.shredmesh.bench.files;

import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** BLAKE3 against {@code b3sum}, on one thread and one file in the page cache. The hashes must agree. */
@Command(name = "blake3", description = "Hashes a file here and with b3sum, on one thread.")
final class HashRun implements Callable<Integer> {
    private static final int BYTES = 1_000_000_000;
    private static final int ROUNDS = 8;

    @Mixin
    private final Workspace.Place place = new Workspace.Place();

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (Workspace work = place.open();
                FileChannel channel = FileChannel.open(work.noise("noise", BYTES))) {
            Blake3 blake3 = Blake3.fastest();
            for (int round = 1; round <= ROUNDS; round++) {
                long startNs = System.nanoTime();
                String theirs = Workspace.output(new ProcessBuilder(
                        "b3sum",
                        "--num-threads",
                        "1",
                        "--no-names",
                        work.resolve("noise").toString()));
                double b3sum = BYTES / 1e9 / Workspace.secondsSince(startNs);
                startNs = System.nanoTime();
                Hash hash = blake3.hash(channel.map(FileChannel.MapMode.READ_ONLY, 0, BYTES));
                double ours = BYTES / 1e9 / Workspace.secondsSince(startNs);
                if (!hash.equals(Hash.parse(theirs.strip()))) {
                    throw new IllegalStateException("b3sum gives " + theirs.strip() + ", and we give " + hash);
                }
                System.out.printf(
                        Locale.ROOT,
                        "b3sum %.2f GB/s, %d lanes %.2f GB/s: %.2f x%n",
                        b3sum,
                        blake3.lanes(),
                        ours,
                        ours / b3sum);
            }
        }
        return 0;
    }
}
