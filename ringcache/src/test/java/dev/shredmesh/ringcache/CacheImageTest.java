package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CacheImageTest {
    private final ByteBuffer slice = ByteBuffer.allocate(4096);

    /** A cache of 256 is overrun while it is copied. */
    @ParameterizedTest
    @ValueSource(ints = {256, 4096})
    void twoRelaysJoinedByAnImagePassWhatOneWould(int maxShreds) {
        CacheSettings settings = new CacheSettings(10_000, maxShreds, 64, ShredView.INDEX_LIMIT, 16);
        for (int seed = 0; seed < 8; seed++) {
            Random random = new Random(seed);
            List<byte[]> feed = new ArrayList<>();
            LongStream.range(100, 120).forEach(slot -> {
                List<byte[]> set = new ArrayList<>(Harness.set(slot).shreds());
                Collections.shuffle(set, random);
                feed.addAll(set.subList(random.nextInt(20), set.size()));
            });
            Harness alone = new Harness(settings);
            Harness old = new Harness(settings);
            Harness next = new Harness(settings);
            CacheImage from = new CacheImage(old.cache);
            CacheImage to = new CacheImage(next.cache);
            int halt = random.nextInt(400, feed.size());

            for (int i = 0; i < halt; i++) {
                old.offer(feed.get(i));
                if (random.nextInt(100) == 0) {
                    copy(from, to);
                }
            }
            while (!copy(from, to)) {
                assertThat(next.passed).isEmpty();
            }
            next.offer(feed.subList(halt, feed.size()));
            next.offer(feed);
            alone.offer(feed);

            assertThat(names(Stream.concat(old.passed.stream(), next.passed.stream())))
                    .isEqualTo(names(alone.passed.stream()));
        }
    }

    @Test
    void theCopyServesWhatTheOriginalDidUntilItIsAsOld() {
        Harness old = new Harness();
        Harness next = new Harness();
        old.offer(Harness.set(100).shreds());
        CacheImage from = new CacheImage(old.cache);
        CacheImage to = new CacheImage(next.cache);
        while (!copy(from, to)) {
            next.nowNs += Harness.MS;
        }

        assertThat(next.cached(100, 31)).isNotNull().isEqualTo(old.cached(100, 31));
        next.nowNs = 10_001 * Harness.MS;
        assertThat(next.cached(100, 31)).isNull();
    }

    @Test
    void aPrivateShredStaysPrivate() {
        Harness old = new Harness();
        Harness next = new Harness();
        old.offer(Harness.set(100).shreds().get(3));
        old.cache.sets.withhold(old.cache.sets.find(100, 0), 3);

        assertThat(copy(new CacheImage(old.cache), new CacheImage(next.cache))).isTrue();

        assertThat(next.cache.sets.withheld(next.cache.sets.find(100, 0))).isEqualTo(1 << 3);
    }

    @Test
    void aRecallGivesDataInItsOrderAndNoSlotInPart() {
        Harness old = new Harness();
        LongStream.range(100, 104).forEach(slot -> old.offer(Harness.set(slot).shreds()));
        List<String> all = new ArrayList<>();
        List<String> latest = new ArrayList<>();

        new CacheImage(old.cache)
                .recall(1000, admitted -> all.add(admitted.shred().toString()));
        new CacheImage(old.cache)
                .recall(180, admitted -> latest.add(admitted.shred().toString()));

        assertThat(all)
                .isEqualTo(
                        names(LongStream.range(100, 104).boxed().flatMap(slot -> Harness.set(slot).data().stream())));
        assertThat(latest).isEqualTo(all.subList(64, 128));
    }

    @Test
    void aRecallLeavesOutEachSlotThatHadBegunBeforeIt() {
        Harness old = new Harness();
        old.offer(Harness.set(101).data().subList(0, 16));
        old.offer(Harness.set(100).data().subList(0, 2));
        old.offer(Harness.set(101).data().subList(16, 32));
        old.offer(Harness.set(99).data());
        List<Long> slots = new ArrayList<>();

        new CacheImage(old.cache)
                .recall(49, admitted -> slots.add(admitted.shred().slot()));

        assertThat(slots).hasSize(32).containsOnly(99L);
    }

    private boolean copy(CacheImage from, CacheImage to) {
        boolean isLast = from.writeTo(slice.clear());
        to.readFrom(slice.flip());
        return isLast;
    }

    private static List<String> names(Stream<byte[]> shreds) {
        return shreds.map(shred -> ShredView.of(shred).toString()).toList();
    }
}
