package dev.shredmesh.wire.leader;

import dev.shredmesh.wire.key.Pubkey;
import org.jspecify.annotations.Nullable;

/** Who may sign each slot. Any thread may ask; an answer neither blocks nor allocates. */
@FunctionalInterface
public interface LeaderSchedule {
    /** Null while the slot's leader is unknown. */
    @Nullable
    Pubkey leaderOf(long slot);
}
