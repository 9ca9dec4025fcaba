package dev.shredmesh.ringcache;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.shred.ShredChecks;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a validator's root, which a relay does not have: 1,024 slots below the highest slot that three
 * different leaders have each reached. A leader that signs its own far-future slots is one of the three at most, so it
 * moves nothing.
 *
 * <p>It must never lock out the live cluster. So it judges only the shred version that formed it, opens when two of its
 * leaders are beyond its far end, and lapses when nothing has passed for a while.
 */
final class SlotWindow {
    static final long SLOTS_BEHIND = 1024;
    static final long LAPSE_NS = TimeUnit.SECONDS.toNanos(60);
    private static final int WITNESSES = 3;

    private final @Nullable Pubkey[] leaders = new Pubkey[WITNESSES];
    private final long[] slots = new long[WITNESSES];
    private long rootSlot = ShredChecks.NO_ROOT;
    private int version;
    private long lastSetNs;

    long rootSlot(int shredVersion) {
        return shredVersion == version ? rootSlot : ShredChecks.NO_ROOT;
    }

    void onVerifiedSet(long slot, int shredVersion, Pubkey leader, long nowNs) {
        if (shredVersion != version) {
            if (rootSlot != ShredChecks.NO_ROOT) {
                return;
            }
            clear();
            version = shredVersion;
        }
        lastSetNs = nowNs;
        onReached(slot, leader);
    }

    /** Whether it would be news that this leader has reached this slot. */
    boolean isNews(long slot, Pubkey leader) {
        return slot > slots[witnessFor(leader)];
    }

    /** The leader's signature has been checked. */
    void onReached(long slot, Pubkey leader) {
        if (isNews(slot, leader)) {
            int witness = witnessFor(leader);
            leaders[witness] = leader;
            slots[witness] = slot;
            long root = slots[lowest()] - SLOTS_BEHIND;
            rootSlot = root < 0 || countAbove(root + ShredChecks.MAX_SLOTS_AHEAD) > 1 ? ShredChecks.NO_ROOT : root;
        }
    }

    void lapse(long nowNs) {
        if (rootSlot != ShredChecks.NO_ROOT && nowNs - lastSetNs > LAPSE_NS) {
            clear();
        }
    }

    void clear() {
        rootSlot = ShredChecks.NO_ROOT;
        Arrays.fill(leaders, null);
        Arrays.fill(slots, 0);
    }

    private int countAbove(long limit) {
        int count = 0;
        for (long slot : slots) {
            count += slot > limit ? 1 : 0;
        }
        return count;
    }

    private int witnessFor(Pubkey leader) {
        for (int i = 0; i < WITNESSES; i++) {
            if (leader.equals(leaders[i])) {
                return i;
            }
        }
        return lowest();
    }

    private int lowest() {
        int lowest = 0;
        for (int i = 1; i < WITNESSES; i++) {
            lowest = slots[i] < slots[lowest] ? i : lowest;
        }
        return lowest;
    }
}
