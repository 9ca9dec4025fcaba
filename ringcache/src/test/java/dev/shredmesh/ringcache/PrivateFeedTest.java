package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class PrivateFeedTest {
    private static final long SLOT = 9;

    private final Harness harness = new Harness();
    private final List<byte[]> set = Harness.set(SLOT).shreds();
    private final UnsafeBuffer copy = new UnsafeBuffer(new byte[ShredView.DATA_LENGTH]);

    @Test
    void aShredIsWithheldUntilAPublicSourceBringsIt() {
        offer(0, 4, true);
        offer(4, 5, false);
        offer(0, 8, true);
        assertThat(served(true)).containsExactly(4);
        assertThat(served(false)).hasSize(8);

        offer(1, 2, false);

        assertThat(served(true)).containsExactly(1, 4);
        assertThat(harness.cache.newReader().withholdPrivate(true).copyHighest(SLOT, 0, 0, copy, 0))
                .isEqualTo(4);
    }

    @Test
    void whatIsRebuiltIsWithheldUntilPublicShredsAloneWouldRebuildIt() {
        offer(32, 33, true);
        offer(33, 64, false);
        assertThat(served(false)).hasSize(32);
        assertThat(served(true)).isEmpty();

        offer(7, 8, false);

        assertThat(served(true)).hasSize(32);
    }

    @Test
    void aForgedCopyDisclosesNothing() {
        offer(0, 1, true);

        harness.offer(Harness.flipped(set.get(0), 300));

        assertThat(served(true)).isEmpty();
    }

    @Test
    void aCopyThatComesAMinuteLateDoesNotPassAgainHoweverSmallTheCache() {
        Harness small = new Harness(CacheSettings.of(100, CacheSettings.MIN_SHREDS, ShredView.INDEX_LIMIT));
        small.offer(set);
        for (long slot = SLOT + 1; slot <= SLOT + 150; slot++) {
            small.nowNs += 400 * Harness.MS;
            Harness.sets(slot, 2, 0).forEach(later -> small.offer(later.shreds().get(0)));
            small.idle();
        }
        small.passed.clear();

        small.offer(set);

        assertThat(small.passed).isEmpty();
        assertThat(small.drops).isEmpty();
    }

    private void offer(int from, int to, boolean isConfidential) {
        for (byte[] shred : set.subList(from, to)) {
            harness.arrival
                    .set(isConfidential ? Origin.FEED : Origin.TURBINE, 0)
                    .confidential(isConfidential);
            harness.admission.offer(new UnsafeBuffer(shred), 0, shred.length, harness.arrival);
        }
    }

    private List<Integer> served(boolean isStranger) {
        List<Integer> indices = new ArrayList<>();
        harness.cache.newReader().withholdPrivate(isStranger).copyRange(SLOT, 0, 32, 0, copy, 0, indices::add);
        return indices;
    }
}
