package dev.shredmesh.node.feature.race;

import dev.shredmesh.node.hotpath.Sources;
import dev.shredmesh.wire.metric.Metrics;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;

/** Runs a live node's race off the relay thread, and keeps the standings of the last 30 to 60 s. Any thread may ask. */
final class Referee implements Agent {
    private static final int MAX_COPIES = 1 << 17;
    private static final long TURN_NS = TimeUnit.SECONDS.toNanos(30);

    private final Race race;
    private final RaceQueue queue;
    private Standings older;
    private Standings newer;
    private long turnedNs = System.nanoTime();

    Referee(Sources sources, int cacheCells, Metrics metrics) {
        race = new Race(cacheCells, MAX_COPIES, sources::nameOf);
        queue = new RaceQueue(race, metrics);
        older = open(Long.MAX_VALUE);
        newer = open(Long.MAX_VALUE);
        sources.observe(queue);
    }

    /** Always 0: it works in batches, with a sleep between. */
    @Override
    public synchronized int doWork() {
        long nowNs = System.nanoTime();
        queue.drain();
        race.advance(nowNs);
        if (nowNs - turnedNs >= TURN_NS) {
            turnedNs = nowNs;
            race.remove(older);
            older = newer;
            newer = open(Long.MAX_VALUE);
        }
        return 0;
    }

    @Override
    public String roleName() {
        return "race";
    }

    synchronized RaceReport recent() {
        return older.report(System.nanoTime());
    }

    /** Blocks until the shreds that have just come are ranked too. */
    RaceReport awaitRecent() throws InterruptedException {
        awaitRanking(0);
        return recent();
    }

    /** Blocks for this long, and until the last shred of that time is ranked. */
    RaceReport watch(long lengthNs) throws InterruptedException {
        Standings standings = open(lengthNs);
        try {
            awaitRanking(lengthNs);
        } finally {
            close(standings);
        }
        return standings.report(System.nanoTime());
    }

    private void awaitRanking(long delayNs) throws InterruptedException {
        TimeUnit.NANOSECONDS.sleep(delayNs + Race.LATE_NS);
        doWork();
    }

    private synchronized Standings open(long lengthNs) {
        Standings standings = new Standings(System.nanoTime(), lengthNs);
        race.add(standings);
        return standings;
    }

    private synchronized void close(Standings standings) {
        race.remove(standings);
    }
}
