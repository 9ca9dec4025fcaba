package dev.shredmesh.gossip.mesh;

import dev.shredmesh.gossip.peer.Score;
import org.jspecify.annotations.Nullable;

/** Turns what an upstream has brought into its score, and says when it has cheated or stalled. */
final class Appraisal {
    static final int MAX_FORGERIES = 3;
    private static final int MIN_SAMPLE = 32;
    private static final int MAX_EMPTY_RENEWALS = 3;
    private static final int TOLERATED_REPEATS = 1024;

    private final SessionYield intake;
    private final Score score;
    private final long arrivalsAtStart;
    private long forgeries;
    private long genuine;
    private long lastGenuineNs;
    private long arrivalsMark;
    private long firstsMark;
    private long claimedMark;
    private long lostMark;
    private long claimed;
    private long received;
    private int emptyRenewals;

    Appraisal(SessionYield intake, Score score, long arrivals, long nowNs) {
        this.intake = intake;
        this.score = score;
        this.arrivalsAtStart = arrivals;
        this.arrivalsMark = arrivals;
        this.lastGenuineNs = nowNs;
    }

    /** What the upstream has done that no honest one does, if anything. Call it often. */
    @Nullable
    String offence(long nowNs) {
        long genuineNow = intake.firsts.get() + intake.lates.get();
        lastGenuineNs = genuineNow > genuine ? nowNs : lastGenuineNs;
        genuine = genuineNow;
        long forgeriesNow = intake.forgeries.get();
        if (forgeriesNow > forgeries) {
            forgeries = forgeriesNow;
            score.onFault();
        }
        if (forgeries >= MAX_FORGERIES) {
            return "it sent shreds that the leader did not sign, or the two nodes have different leader schedules";
        }
        if (intake.badHops.get() > 0) {
            return "it sent a hop budget outside 1 to " + Header.MAX_HOPS;
        }
        return intake.repeats.get() > genuine + TOLERATED_REPEATS ? "it sent the same shreds again and again" : null;
    }

    /** Takes the upstream's own count of what it has streamed, and this node's of distinct shreds from anywhere. */
    void onRenewal(long claimedNow, long arrivals) {
        long receivedNow = intake.received.get();
        emptyRenewals = receivedNow > received ? 0 : emptyRenewals + (claimedNow > claimed ? 1 : 0);
        claimed = claimedNow;
        received = receivedNow;
        if (claimed - claimedMark >= MIN_SAMPLE) {
            long lost = Math.max(lostMark, claimed - received);
            score.onLoss((double) (lost - lostMark) / (claimed - claimedMark));
            lostMark = lost;
            claimedMark = claimed;
        }
        if (arrivals - arrivalsMark >= MIN_SAMPLE && intake.takesStream) {
            long firsts = intake.firsts.get();
            score.onUsefulness((double) (firsts - firstsMark) / (arrivals - arrivalsMark));
            firstsMark = firsts;
            arrivalsMark = arrivals;
        }
    }

    /** Over the whole session. */
    double firstShare(long arrivals) {
        return Math.min(1, (double) intake.firsts.get() / Math.max(1, arrivals - arrivalsAtStart));
    }

    /** It keeps saying that it streams, and nothing comes. */
    boolean hasStalled() {
        return emptyRenewals >= MAX_EMPTY_RENEWALS;
    }

    long silenceNs(long nowNs) {
        return nowNs - lastGenuineNs;
    }
}
