package dev.shredmesh.gossip.cluster;

/** Decides when a starting node has heard enough to announce itself: once its table has stopped growing. */
final class Listening {
    /** Three rounds of pulls, of which the first only earns a ping. */
    private static final long QUIET_MS = 1_500;

    private static final long LONGEST_MS = 15_000;

    private final Moment now;
    private long latestEndNs;
    private long endNs;
    private int mostPeers = -1;

    Listening(Moment now) {
        this.now = now;
    }

    /** The first call starts the wait. */
    boolean isOver(int peers) {
        if (mostPeers < 0) {
            latestEndNs = now.nsAfter(LONGEST_MS);
        }
        if (peers > mostPeers) {
            mostPeers = peers;
            endNs = now.nsAfter(QUIET_MS);
        }
        return now.hasReached(endNs) || now.hasReached(latestEndNs);
    }
}
