package dev.shredmesh.node.feature.race;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.shredmesh.node.hotpath.Sources;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RaceTest {
    private static final long US = 1000;

    private final Standings standings = new Standings(0, Long.MAX_VALUE);
    private final Race race = race(64);

    @Test
    void theKernelsTimesDecideAndNotTheOrderOfReading() {
        race.onNew(0, 0, 900 * US);
        race.onAgain(0, 1, 300 * US, 0);
        race.onAgain(0, 2, 100 * US, 0);
        race.finish();

        assertThat(row(2).first()).isOne();
        assertThat(row(2).leadUs().p50()).isCloseTo(200, withinPercentage(1));
        assertThat(row(1).lagUs().p50()).isCloseTo(200, withinPercentage(1));
        assertThat(row(0).lagUs().p50()).isCloseTo(800, withinPercentage(1));
        assertThat(row(0).leadUs()).isNull();
    }

    @Test
    void aRebuiltShredIsWonByWhoeverBringsItAndOtherwiseIsNoShredOfTheRace() {
        race.onNew(0, Sources.Observer.REBUILT, 0);
        race.onNew(1, Sources.Observer.REBUILT, 0);
        race.onAgain(0, 1, 50 * US, 50 * US);
        race.finish();

        assertThat(standings.report(0).shreds()).isOne();
        assertThat(row(1).coverage()).isOne();
        assertThat(row(1).only()).isOne();
    }

    @Test
    void repeatsAndLateCopiesAddNothingToCoverage() {
        race.onNew(0, 0, 0);
        race.onAgain(0, 0, US, US);
        race.advance(Race.LATE_NS);
        assertThat(standings.report(0).shreds()).isZero();
        race.advance(Race.LATE_NS + 1);
        race.onAgain(0, 1, 4 * Race.LATE_NS, 4 * Race.LATE_NS);
        race.onAgain(-1, 0, 60 * Race.LATE_NS, 0);

        assertThat(row(0)).isEqualTo(new RaceReport.Row("0", 1, 1, 1, 1, 1, 1, 1, 0.3333, null, null));
        assertThat(row(1)).isEqualTo(new RaceReport.Row("1", 0, 0, 0, 0, 0, 0, 1, 1, null, null));
    }

    @Test
    void aWatchCountsOnlyTheShredsOfItsOwnTime() {
        Standings watch = new Standings(10, 10);
        race.add(watch);
        for (int cell = 0; cell < 4; cell++) {
            race.onNew(cell, 0, List.of(9, 10, 19, 20).get(cell));
        }
        race.finish();

        assertThat(watch.report(100).shreds()).isEqualTo(2);
    }

    @Test
    void itAgreesWithAPlainCountWhileCellsAndItsLogAreUsedAgainAndAgain() {
        Random random = new Random(1);
        long[] firsts = new long[5];
        long[] brought = new long[5];
        for (int shred = 0; shred < 5000; shred++) {
            List<Integer> runners = new ArrayList<>(List.of(0, 1, 2, 3, 4));
            Collections.shuffle(runners, random);
            runners = runners.subList(0, 1 + random.nextInt(5));
            long[] timesNs = random.longs(5, shred * 1_000_000L, (shred + 1) * 1_000_000L)
                    .toArray();
            race.onNew(shred % 8, runners.get(0), timesNs[runners.get(0)]);
            for (int place : runners.subList(1, runners.size())) {
                race.onAgain(shred % 8, place, timesNs[place], 0);
            }
            firsts[Collections.min(runners, Comparator.comparingLong(place -> timesNs[place]))]++;
            runners.forEach(place -> brought[place]++);
        }
        race.finish();

        for (int place = 0; place < 5; place++) {
            assertThat(row(place).first()).isEqualTo(firsts[place]);
            assertThat(row(place).shreds()).isEqualTo(brought[place]);
        }
    }

    private Race race(int maxCopies) {
        Race made = new Race(8, maxCopies, String::valueOf);
        made.add(standings);
        return made;
    }

    private RaceReport.Row row(int place) {
        return standings.report(0).sources().stream()
                .filter(row -> row.source().equals(String.valueOf(place)))
                .findFirst()
                .orElseThrow();
    }
}
