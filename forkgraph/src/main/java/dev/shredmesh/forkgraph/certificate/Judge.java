package dev.shredmesh.forkgraph.certificate;

import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Tells a forged certificate from a wrong table. An exact table is never doubted. An estimated one is believed from the
 * first certificate that holds against it, until a long run fails that is not one leader's doing: two ranks in the wrong
 * order go unnoticed while both sign. One thread owns it.
 */
public final class Judge {
    static final int FAILURES_TO_DOUBT = 64;

    private @Nullable RankTable believed;
    private int failures;
    private @Nullable Pubkey firstFailingLeader;
    private boolean haveTwoLeadersFailed;

    /**
     * The tables of which one should be that of a certificate's epoch, the likeliest first.
     *
     * @param isExact false if they were worked out from the vote accounts
     */
    public record Candidates(List<RankTable> tables, boolean isExact) {
        public static final Candidates NONE = new Candidates(List.of(), false);
    }

    /** {@code leader} signed the footer; null if it is unknown. */
    public Verdict judge(Certificate certificate, @Nullable Pubkey leader, Candidates candidates) {
        for (RankTable table : candidates.tables()) {
            if (certificate.holdsAgainst(table)) {
                believed = table;
                failures = 0;
                return certificate.isFast() ? Verdict.HELD_FAST : Verdict.HELD_SLOW;
            }
        }
        if (candidates.tables().isEmpty()) {
            return Verdict.UNCHECKED;
        }
        return candidates.isExact() || isStillBelieved(candidates, leader) ? Verdict.FORGED : Verdict.INCONCLUSIVE;
    }

    private boolean isStillBelieved(Candidates candidates, @Nullable Pubkey leader) {
        if (believed == null || !candidates.tables().contains(believed)) {
            return false;
        }
        if (failures++ == 0) {
            firstFailingLeader = leader;
            haveTwoLeadersFailed = false;
        }
        haveTwoLeadersFailed |= leader == null || !Objects.equals(leader, firstFailingLeader);
        if (failures > FAILURES_TO_DOUBT && haveTwoLeadersFailed) {
            believed = null;
        }
        return believed != null;
    }
}
