package dev.shredmesh.bench.finality;

import dev.shredmesh.forkgraph.certificate.Bls;
import dev.shredmesh.forkgraph.certificate.Certificate;
import dev.shredmesh.forkgraph.certificate.RankTable;
import dev.shredmesh.forkgraph.certificate.SyntheticVoters;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Times each check against that of one signature by one key, which no certificate can beat. */
@Command(name = "certificate", description = "Times the check of a finalization certificate, on one thread.")
public final class CertificateRun implements Callable<Integer> {
    private static final int SHRED_VERSION = 1;
    private static final BlockRef BLOCK = new BlockRef(1000, new BlockId(1, 2, 3, 4));
    private static final int ROUNDS = 400;

    @Option(names = "--keys", description = "Ranks in the table, of equal stake. Default: ${DEFAULT-VALUE}.")
    private int keys = RankTable.MAX_RANKS;

    @Override
    public Integer call() {
        if (Bls.whyUnavailable().isPresent()) {
            System.err.println(Bls.whyUnavailable().get());
            return 1;
        }
        SyntheticVoters one = new SyntheticVoters(1, SHRED_VERSION, 1);
        SyntheticVoters all = new SyntheticVoters(
                1, SHRED_VERSION, LongStream.generate(() -> 1).limit(keys).toArray());
        long startNs = System.nanoTime();
        RankTable table = RankTable.of(all.voters());
        System.out.printf(Locale.ROOT, "Loading %d keys: %.0f ms%n", keys, (System.nanoTime() - startNs) / 1e6);

        double floorNs = row("one key", one.fastFooter(BLOCK, SyntheticVoters.first(1)), RankTable.of(one.voters()), 0);
        row("fast, 95 % sign", all.fastFooter(BLOCK, signers(95)), table, floorNs);
        row("fast, 80 % sign", all.fastFooter(BLOCK, signers(80)), table, floorNs);
        row("slow, 60 % sign", all.slowFooter(BLOCK, signers(60), signers(60)), table, floorNs);

        byte[] footer = all.slowFooter(BLOCK, signers(60), signers(60));
        System.out.printf(
                Locale.ROOT,
                "Copying one out of its footer, which is the stream thread's part: %.2f us%n",
                times(() -> !read(footer).isFast())[ROUNDS / 2] / 1e3);
        return 0;
    }

    private BitSet signers(int percent) {
        return SyntheticVoters.first((keys * percent + 99) / 100);
    }

    /** Returns the median. */
    private static double row(String name, byte[] footer, RankTable table, double floorNs) {
        Certificate certificate = read(footer);
        long[] times = times(() -> certificate.holdsAgainst(table));
        double medianNs = (double) times[ROUNDS / 2];
        System.out.printf(
                Locale.ROOT,
                "%-16s p50 %.2f ms, p99 %.2f ms, %.2f x one key%n",
                name,
                medianNs / 1e6,
                times[ROUNDS * 99 / 100] / 1e6,
                floorNs == 0 ? 1 : medianNs / floorNs);
        return medianNs;
    }

    /** Sorted, after as many rounds of warm-up. */
    private static long[] times(BooleanSupplier check) {
        long[] times = new long[ROUNDS];
        for (int round = 0; round < 2 * ROUNDS; round++) {
            long startNs = System.nanoTime();
            if (!check.getAsBoolean()) {
                throw new IllegalStateException("a true certificate failed");
            }
            times[round % ROUNDS] = System.nanoTime() - startNs;
        }
        Arrays.sort(times);
        return times;
    }

    private static Certificate read(byte[] footer) {
        return Objects.requireNonNull(Certificate.ofFooter(new UnsafeBuffer(footer), 0, footer.length, SHRED_VERSION));
    }
}
