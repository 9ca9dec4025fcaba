package dev.shredmesh.ringcache;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.shred.ShredChecks;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a validator's root, which a relay does not have: 1,024 slots below the highest slot that three
 * different leaders have each reached. A leader that signs its own far-future slots is one of the three at most, so it
 * moves nothing. The window lapses when nothing has passed for a while, so it cannot lock out a cluster that has moved on.
 */
final class SlotWindow {
    static final long SLOTS_BEHIND = 1024;
    static final long LAPSE_NS = TimeUnit.SECONDS.toNanos(60);

    private static final int WITNESSES = 3;

    private final @Nullable Pubkey[] leaders = new Pubkey[WITNESSES];
    private final long[] slots = new long[WITNESSES];
    private long rootSlot = ShredChecks.NO_ROOT;
    private long lastSetNs;

    long rootSlot() {
        return rootSlot;
    }

    void onVerifiedSet(long slot, Pubkey leader, long nowNs) {
        lastSetNs = nowNs;
        int witness = witnessFor(leader);
        if (slot > slots[witness]) {
            leaders[witness] = leader;
            slots[witness] = slot;
            rootSlot = Math.max(ShredChecks.NO_ROOT, slots[lowest()] - SLOTS_BEHIND);
        }
    }

    void lapse(long nowNs) {
        if (rootSlot != ShredChecks.NO_ROOT && nowNs - lastSetNs > LAPSE_NS) {
            rootSlot = ShredChecks.NO_ROOT;
            Arrays.fill(leaders, null);
            Arrays.fill(slots, 0);
        }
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
