package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.util.function.LongPredicate;

/** Whether the schedule gives all the slots around one to a single leader, as on a test validator. */
public record SoleLeader(LeaderSchedule leaders) implements LongPredicate {
    /** The shortest epoch. A schedule that is known for less proves nothing. */
    private static final int MIN_SLOTS = 32;

    private static final int REACH_SLOTS = 1024;

    @Override
    public boolean test(long slot) {
        Pubkey leader = leaders.leaderOf(slot);
        if (leader == null) {
            return false;
        }
        int knownSlots = 1;
        for (int step = -1; step <= 1; step += 2) {
            for (long other = slot + step; other >= 0 && Math.abs(other - slot) <= REACH_SLOTS; other += step) {
                Pubkey next = leaders.leaderOf(other);
                if (next == null) {
                    break;
                }
                if (!next.equals(leader)) {
                    return false;
                }
                knownSlots++;
            }
        }
        return knownSlots >= MIN_SLOTS;
    }
}
