package dev.shredmesh.wire.rate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TokenBucketTest {
    @Property(tries = 50)
    void aGreedyTakerGetsTheBurstAndTheRateAndNoMore(@ForAll long seed) {
        Random random = new Random(seed);
        TokenBucket bucket = new TokenBucket(1000, 50, seed);
        long taken = 0;
        long elapsedNs = 0;
        while (elapsedNs < 2_000_000_000L) {
            while (bucket.tryTake(7, seed + elapsedNs)) {
                taken += 7;
            }
            assertThat(taken).isBetween(50 + elapsedNs / 1_000_000 - 7, 50 + elapsedNs / 1_000_000);
            elapsedNs += random.nextInt(10_000_000);
        }
    }

    @Test
    void neitherAnEarlierTimeNorARefundOverfillsIt() {
        TokenBucket bucket = new TokenBucket(1000, 50, 0);
        bucket.refund(10);
        assertThat(bucket.tryTake(51, Long.MAX_VALUE / 2)).isFalse();
        assertThat(bucket.tryTake(50, 0)).isTrue();
        assertThat(bucket.available(Long.MAX_VALUE / 2)).isZero();
    }
}
