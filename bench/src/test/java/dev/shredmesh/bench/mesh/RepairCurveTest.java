package dev.shredmesh.bench.mesh;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Prints the curve in docs/mesh.md: repair requests to validators against the number of observers. */
@Tag("slow")
class RepairCurveTest {
    private static final int SLOTS = 60;

    @Test
    void whereEachObserverHasOutagesOfItsOwnFiftyAskForATenthAsMuchAtMost() {
        IntStream.of(1, 2, 5, 10, 20).forEach(nodes -> sharePrevented(nodes, 0));
        assertThat(sharePrevented(50, 0)).isGreaterThanOrEqualTo(0.9);
    }

    @Test
    void whereEveryOutageHitsAllObserversTheMeshStillSparesValidatorsSome() {
        assertThat(sharePrevented(50, 1)).isPositive();
    }

    private static double sharePrevented(int nodes, double commonShare) {
        RepairLoad alone = RepairLoad.simulate(nodes, false, commonShare, SLOTS, 1);
        RepairLoad meshed = RepairLoad.simulate(nodes, true, commonShare, SLOTS, 1);
        double prevented = 1 - (double) meshed.requests() / alone.requests();
        System.out.printf(
                Locale.ROOT,
                "%3d observers, %3.0f %% of outages common: %,6d requests alone, %,6d meshed, %5.1f %% fewer%n",
                nodes,
                100 * commonShare,
                alone.requests(),
                meshed.requests(),
                100 * prevented);
        assertThat(alone.missing()).isZero();
        assertThat(meshed.missing()).isZero();
        return prevented;
    }
}
