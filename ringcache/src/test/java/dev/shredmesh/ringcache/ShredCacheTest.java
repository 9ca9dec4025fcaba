package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class ShredCacheTest {
    private final Harness harness = new Harness(CacheSettings.small(10_000, 256));
    private final ShredCache.Reader reader = harness.cache.newReader();
    private final UnsafeBuffer copy = new UnsafeBuffer(new byte[ShredView.DATA_LENGTH]);

    @Test
    void lookUpsFindTheExactTheHighestAndEachIndexOfARangeOnce() {
        List<SignedSet> sets = Harness.sets(9, 4, 0);
        harness.offer(List.of(
                sets.get(0).data().get(5),
                sets.get(2).data().get(0),
                sets.get(2).data().get(7),
                sets.get(3).code().get(0)));
        harness.offer(Harness.sets(9, 1, 1).get(0).data().get(5));

        assertThat(harness.cached(9, 71)).isEqualTo(sets.get(2).data().get(7));
        assertThat(IntStream.of(6, 96, -1, Integer.MAX_VALUE).mapToObj(index -> harness.cached(9, index)))
                .containsOnlyNulls();
        assertThat(harness.cached(10, 5)).isNull();
        assertThat(IntStream.of(-3, 0, 71, 72, Integer.MAX_VALUE).map(min -> reader.copyHighest(9, min, 0, copy, 0)))
                .containsExactly(71, 71, 71, ShredCache.MISSING, ShredCache.MISSING);
        List<Integer> visited = new ArrayList<>();
        assertThat(reader.copyRange(9, 0, 71, 0, copy, 0, visited::add)).isEqualTo(2);
        assertThat(visited).containsExactly(5, 64);
        assertThat(reader.copyRange(9, 0, Integer.MAX_VALUE, 0, copy, 0, index -> false))
                .isOne();
    }

    @Test
    void shredsLeaveByAgeEvenWhileNothingArrives() {
        harness.offer(Harness.set(9).data());
        harness.nowNs = 10_000 * Harness.MS;
        assertThat(harness.cached(9, 0)).isNotNull();
        harness.nowNs++;
        assertThat(harness.cached(9, 0)).isNull();

        harness.idle();
        assertThat(harness.metrics.value("sof_relay_cache_entries")).isZero();
        assertThat(harness.metrics.value("sof_relay_cache_evictions_total", "reason", "age"))
                .isEqualTo(32);
    }

    @Test
    void aFullCacheLosesItsOldestShreds() {
        Harness.sets(9, 9, 0).forEach(set -> harness.offer(set.data()));

        assertThat(harness.cached(9, 31)).isNull();
        assertThat(harness.cached(9, 32)).isNotNull();
        assertThat(harness.metrics.value("sof_relay_cache_entries")).isEqualTo(256);
        assertThat(harness.metrics.value("sof_relay_cache_evictions_total", "reason", "cap"))
                .isEqualTo(32);
    }

    /** The writer laps the ring and the set table all the time, and the readers ask for what it is about to overwrite. */
    @Test
    void readersNeverSeeATornOrWrongShredWhileTheWriterLapsThem() throws Exception {
        int slots = 100;
        List<List<byte[]>> data = LongStream.rangeClosed(1, slots)
                .mapToObj(slot -> Harness.set(slot).data())
                .toList();
        AtomicInteger writing = new AtomicInteger();
        AtomicLong hits = new AtomicLong();
        AtomicBoolean isOver = new AtomicBoolean();
        ExecutorService pool = Executors.newFixedThreadPool(3);
        List<Future<?>> readers = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            Random random = new Random(i);
            readers.add(pool.submit(() -> {
                ShredCache.Reader own = harness.cache.newReader();
                UnsafeBuffer got = new UnsafeBuffer(new byte[ShredView.DATA_LENGTH]);
                while (!isOver.get()) {
                    int at = Math.floorMod(writing.get() - (random.nextBoolean() ? 8 : random.nextInt(8)), slots);
                    int index = random.nextInt(32);
                    index = random.nextInt(16) == 0
                            ? own.copyHighest(at + 1, 0, 0, got, 0)
                            : own.copy(at + 1, index, 0, got, 0) ? index : -1;
                    if (index >= 0) {
                        assertThat(Arrays.equals(got.byteArray(), data.get(at).get(index)))
                                .isTrue();
                        hits.incrementAndGet();
                    }
                }
            }));
        }
        try {
            int laps = Integer.getInteger("stress.laps", 40);
            for (int lap = 0;
                    (lap < laps || hits.get() < 20_000) && readers.stream().noneMatch(Future::isDone);
                    lap++) {
                for (int at = 0; at < slots; at++) {
                    writing.set(at);
                    harness.offer(data.get(at));
                }
                assertThat(harness.passed).hasSize(slots * 32);
                harness.passed.clear();
            }
        } finally {
            isOver.set(true);
            pool.shutdown();
        }
        for (Future<?> done : readers) {
            done.get();
        }
    }
}
