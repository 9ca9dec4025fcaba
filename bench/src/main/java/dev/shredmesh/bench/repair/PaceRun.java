package dev.shredmesh.bench.repair;

import static dev.shredmesh.bench.repair.PaceTrial.LOST;
import static dev.shredmesh.bench.repair.PaceTrial.MS;

import dev.shredmesh.repair.client.ClientSettings;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "repair-pace",
        description = "Compares ticks and slot lags of the repair client, in a seeded simulation of 200 ms slots.")
public final class PaceRun implements Callable<Integer> {
    private static final int SETS_PER_SLOT = 10;
    private static final int SHREDS_PER_SLOT = SETS_PER_SLOT * ShredView.SHREDS_PER_SET;
    private static final int SLOTS = 540;
    private static final int GAP_SLOTS = 500;
    /** At each end of the run, where the client asks for nothing. */
    private static final int CLEAN_SLOTS = 8;

    @Option(names = "--tick", split = ",", description = "Milliseconds; each in turn, at the default lag.")
    private int[] ticksMs = {1, 2, 5, 10, 20, 50, 200};

    @Option(names = "--lag", split = ",", description = "Slots; each in turn, at the default tick.")
    private int[] lags = {0, 1, 2, 4};

    @Override
    public Integer call() {
        SyntheticChain chain =
                new SyntheticChain(ChainShape.of(1, SETS_PER_SLOT).withoutForks());
        List<List<SignedSet>> blocks =
                Stream.generate(() -> chain.next().sets()).limit(SLOTS).toList();
        ClientSettings usual = ClientSettings.DEFAULT;
        for (int tickMs : ticksMs) {
            ClientSettings settings = usual.withPace(tickMs, usual.slotLag());
            PaceTrial.Result gap = new PaceTrial(blocks, chain, settings).run(gap());
            System.out.printf(
                    Locale.ROOT,
                    "tick %3d ms  %s  gap: whole after %.0f s, %.2fx needed, %d slots left%n",
                    tickMs,
                    describe(new PaceTrial(blocks, chain, settings).run(bursts())),
                    (double) (gap.lastWholeNs() - (CLEAN_SLOTS + GAP_SLOTS) * PaceTrial.SLOT_NS) / 1e9,
                    (double) gap.requests() / (double) gap.needed(),
                    gap.incomplete());
        }
        for (int lag : lags) {
            ClientSettings settings = usual.withPace(usual.tickMs(), lag);
            System.out.printf(
                    Locale.ROOT,
                    "lag %d  %s  late leaders: %d requests%n",
                    lag,
                    describe(new PaceTrial(blocks, chain, settings).run(bursts())),
                    new PaceTrial(blocks, chain, settings).run(lateLeaders()).requests());
        }
        return 0;
    }

    private static String describe(PaceTrial.Result result) {
        return String.format(
                Locale.ROOT,
                "bursts: whole after p50 %,d ms, p99 %,d ms, %.2fx of %,d needed, %d slots left",
                result.delaysMs().getValueAtPercentile(50),
                result.delaysMs().getValueAtPercentile(99),
                (double) result.requests() / (double) result.needed(),
                result.needed(),
                result.incomplete());
    }

    /** 2 % of shreds are lost singly, and about one slot in five loses a run of 40 to 400. */
    private static PaceTrial.Feed bursts() {
        SplittableRandom random = new SplittableRandom(2);
        AtomicInteger burst = new AtomicInteger();
        return (slot, position) -> {
            if (random.nextInt(5 * SHREDS_PER_SLOT) == 0) {
                burst.set(random.nextInt(40, 400));
            }
            boolean isLost = burst.getAndDecrement() > 0 || random.nextInt(50) == 0;
            return isLost && slot >= CLEAN_SLOTS && slot < SLOTS - CLEAN_SLOTS ? LOST : random.nextLong(20 * MS);
        };
    }

    private static PaceTrial.Feed gap() {
        return (slot, position) -> slot >= CLEAN_SLOTS && slot < CLEAN_SLOTS + GAP_SLOTS ? LOST : 0;
    }

    /** Nothing is lost, but one leader in five pauses for 400 ms in the middle of a block, and the chain waits. */
    private static PaceTrial.Feed lateLeaders() {
        return (slot, position) ->
                (slot * SHREDS_PER_SLOT + position + SHREDS_PER_SLOT / 2) / (20 * SHREDS_PER_SLOT) * 400L * MS;
    }
}
