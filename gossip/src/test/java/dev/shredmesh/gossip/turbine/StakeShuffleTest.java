package dev.shredmesh.gossip.turbine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

/** The expected figures are those that Agave 4.4.0 gives for these stakes and seeds. */
class StakeShuffleTest {
    @Test
    void theUnstakedAreDrawnInAgavesOrder() {
        assertThat(drawAll(new StakeShuffle(new long[5]), filledWith(37, 8))).containsExactly(4, 3, 1, 2, 0);
        assertThat(drawAll(new StakeShuffle(new long[5]), filledWith(37, 20))).containsExactly(1, 4, 2, 3, 0);
    }

    @Test
    void theStakedAreDrawnFirstInAgavesOrder() {
        StakeShuffle shuffle = new StakeShuffle(new long[] {19, 23, 7, 0, 0, 23, 3, 0, 5, 0, 19, 29});

        assertThat(drawAll(shuffle, filledWith(48, 8))).containsExactly(5, 11, 2, 0, 10, 1, 6, 8, 7, 3, 9, 4);
        assertThat(drawAll(shuffle, filledWith(48, 20))).containsExactly(8, 1, 5, 10, 11, 0, 2, 6, 9, 4, 3, 7);
    }

    @Test
    void aLongRunRejectsTheSameDrawsAsAgave() {
        byte[] seed = new byte[32];
        for (int i = 0; i < seed.length; i++) {
            seed[i] = (byte) (1 + 3 * i);
        }
        ChaCha random = new ChaCha().seed(new UnsafeBuffer(seed), 8);
        StakeShuffle shuffle = new StakeShuffle(new long[] {1, 0, 1000, 0, 0, 10, 100, 0});
        int[] firsts = new int[8];

        for (int round = 0; round < 100_000; round++) {
            firsts[drawAll(shuffle, random)[0]]++;
        }

        assertThat(firsts).containsExactly(96, 0, 89_962, 0, 0, 891, 9051, 0);
    }

    @Test
    void aStakeThatOverflowsTheTotalCountsAsNone() {
        StakeShuffle shuffle = new StakeShuffle(new long[] {Long.MAX_VALUE, Long.MAX_VALUE, 2, 1});

        assertThat(drawAll(shuffle, filledWith(1, 8)))
                .containsExactlyInAnyOrder(0, 1, 2, 3)
                .endsWith(3, 2);
    }

    private static int[] drawAll(StakeShuffle shuffle, ChaCha random) {
        shuffle.startWithout(StakeShuffle.NONE);
        return IntStream.generate(() -> shuffle.next(random))
                .takeWhile(node -> node != StakeShuffle.NONE)
                .toArray();
    }

    private static ChaCha filledWith(int value, int rounds) {
        byte[] seed = new byte[32];
        Arrays.fill(seed, (byte) value);
        return new ChaCha().seed(new UnsafeBuffer(seed), rounds);
    }
}
