package dev.shredmesh.gossip.cluster;

import java.util.concurrent.TimeUnit;

/**
 * Decides when a starting node has heard enough to announce itself: once it has stopped finding the cluster's older
 * members. Nodes that start along with it do not count, or they would all keep each other waiting.
 */
final class Listening {
    /** Three sweeps of pulls. */
    private static final long QUIET_MS = 1_500;
    /** Time for an entrypoint to repeat a ping that was lost. */
    private static final long ALONE_MS = 5_000;

    private static final long LONGEST_MS = 15_000;

    private final Table table;
    private final Moment now;
    private final long olderThanUs;
    private long latestEndNs;
    private long endNs;
    private long mostFound = -1;

    Listening(OwnRecord own, Table table, Moment now) {
        this.table = table;
        this.now = now;
        olderThanUs = own.outsetUs() - TimeUnit.MILLISECONDS.toMicros(LONGEST_MS);
    }

    /** The first call starts the wait, and the first member of any age starts it again. */
    boolean isOver() {
        if (mostFound < 0) {
            latestEndNs = now.nsAfter(LONGEST_MS);
        }
        long found = Math.min(1, table.size()) + table.count(member -> member.contact.outsetUs < olderThanUs);
        if (found > mostFound) {
            mostFound = found;
            endNs = now.nsAfter(found == 0 ? ALONE_MS : QUIET_MS);
        }
        return now.hasReached(endNs) || now.hasReached(latestEndNs);
    }
}
