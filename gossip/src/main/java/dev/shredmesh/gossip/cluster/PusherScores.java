package dev.shredmesh.gossip.cluster;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Who pushes us one origin's values, and how often each came first or second. */
final class PusherScores {
    private static final int MAX_PUSHERS = 32;
    private static final int TIMELY_COPIES = 2;
    private static final int VALUES_BEFORE_VERDICT = 20;
    private static final int PUSHERS_KEPT = 2;

    private final List<Score> scores = new ArrayList<>(0);
    private int values;

    private static final class Score {
        final Member pusher;
        int timely;

        Score(Member pusher) {
            this.pusher = pusher;
        }
    }

    /** {@code earlierCopies} is 0 for a value that is news. */
    void record(Member pusher, int earlierCopies) {
        if (earlierCopies == 0) {
            values++;
        }
        Score score = scoreOf(pusher);
        if (score != null && earlierCopies < TIMELY_COPIES) {
            score.timely++;
        }
    }

    boolean isVerdictDue() {
        return values >= VALUES_BEFORE_VERDICT;
    }

    /** All but the best two, and starts afresh. A staked node would keep more, by its own stake; ours is none. */
    List<Member> takeRedundant() {
        List<Member> redundant = scores.stream()
                .filter(score -> !score.pusher.hasLeft())
                .sorted(Comparator.<Score>comparingInt(score -> -score.timely)
                        .thenComparingLong(score -> -score.pusher.lamports))
                .skip(PUSHERS_KEPT)
                .map(score -> score.pusher)
                .toList();
        clear();
        return redundant;
    }

    void clear() {
        scores.clear();
        values = 0;
    }

    private @Nullable Score scoreOf(Member pusher) {
        for (int i = 0; i < scores.size(); i++) {
            if (scores.get(i).pusher == pusher) {
                return scores.get(i);
            }
        }
        if (scores.size() == MAX_PUSHERS) {
            return null;
        }
        Score score = new Score(pusher);
        scores.add(score);
        return score;
    }
}
