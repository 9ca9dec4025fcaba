package dev.shredmesh.node.host;

import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Whether serving others must cost ten times the budget now. Any thread may ask; an answer takes nanoseconds. */
public final class Strain implements BooleanSupplier {
    private final LongSupplier latestSlot;
    private final BooleanSupplier isBackedUp;
    private final LeaderSchedule leaders;
    private final @Nullable Pubkey validator;

    Strain(LongSupplier latestSlot, BooleanSupplier isBackedUp, LeaderSchedule leaders, @Nullable Pubkey validator) {
        this.latestSlot = latestSlot;
        this.isBackedUp = isBackedUp;
        this.leaders = leaders;
        this.validator = validator;
    }

    public static Strain of(HotPath hotPath, LeaderSchedule leaders, Optional<Pubkey> validator) {
        return new Strain(
                hotPath::latestSlot, () -> hotPath.isBackedUp(System.nanoTime()), leaders, validator.orElse(null));
    }

    /** While ingress is backed up, and from the slot before the validator beside us leads to its last. */
    @Override
    public boolean getAsBoolean() {
        long slot = latestSlot.getAsLong();
        return isBackedUp.getAsBoolean() || (slot >= 0 && (leads(slot) || leads(slot + 1)));
    }

    private boolean leads(long slot) {
        return validator != null && validator.equals(leaders.leaderOf(slot));
    }
}
