package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/** When a shred last passed, and what has been dropped since. The relay thread writes; any thread reads. */
@SuppressWarnings("EnumOrdinal") // Indexes an array made from the same enum; never stored.
final class Pulse {
    private static final DropReason[] REASONS = DropReason.values();

    final RecentSlots slots = new RecentSlots();

    private final AtomicLongArray dropsSinceShred = new AtomicLongArray(REASONS.length);
    private final AtomicLong lastShredNs = new AtomicLong(System.nanoTime());
    private final AtomicLong lastDuplicateNs = new AtomicLong(lastShredNs.get());
    private final AtomicLong lastDropNs = new AtomicLong(lastShredNs.get());
    private final AtomicLong lastSlot = new AtomicLong(-1);
    private volatile long leaderlessSlot;
    private volatile int foreignVersion;
    private boolean hasDrops;

    void onShred(AdmittedShred admitted) {
        slots.onShred(admitted);
        lastShredNs.setOpaque(admitted.arrival().timeNs());
        if (admitted.arrival().origin() != Origin.REPAIR || !hasPassedAny()) {
            lastSlot.setOpaque(admitted.shred().slot());
        }
        if (hasDrops) {
            hasDrops = false;
            for (int i = 0; i < REASONS.length; i++) {
                dropsSinceShred.setOpaque(i, 0);
            }
        }
    }

    void onDuplicate(Arrival arrival) {
        lastDuplicateNs.setOpaque(arrival.timeNs());
    }

    void onDrop(ShredView shred, DropReason reason) {
        if (reason == DropReason.WRONG_VERSION) {
            foreignVersion = shred.version();
        } else if (reason == DropReason.UNKNOWN_LEADER) {
            leaderlessSlot = shred.slot();
        }
        onDrop(reason);
    }

    void onDrop(DropReason reason) {
        hasDrops = true;
        lastDropNs.setOpaque(System.nanoTime());
        dropsSinceShred.setOpaque(reason.ordinal(), dropsSinceShred.getPlain(reason.ordinal()) + 1);
    }

    boolean hasPassedAny() {
        return lastSlot() >= 0;
    }

    /** The slot of the last live shred, or -1. Not the highest, which one leader could put far ahead. */
    long lastSlot() {
        return lastSlot.getOpaque();
    }

    /** Since the start, if none has passed. */
    long shredAgeMs(long nowNs) {
        return Math.max(0, TimeUnit.NANOSECONDS.toMillis(nowNs - lastShredNs.getOpaque()));
    }

    long duplicateAgeMs(long nowNs) {
        return TimeUnit.NANOSECONDS.toMillis(nowNs - lastDuplicateNs.getOpaque());
    }

    long packetAgeMs(long nowNs) {
        long dropAgeMs = TimeUnit.NANOSECONDS.toMillis(nowNs - lastDropNs.getOpaque());
        return Math.max(0, Math.min(shredAgeMs(nowNs), Math.min(duplicateAgeMs(nowNs), dropAgeMs)));
    }

    long dropsSinceShred(DropReason reason) {
        return dropsSinceShred.getOpaque(reason.ordinal());
    }

    Optional<DropReason> commonestDrop() {
        return Arrays.stream(REASONS)
                .max(Comparator.comparingLong(this::dropsSinceShred))
                .filter(reason -> dropsSinceShred(reason) > 0);
    }

    long leaderlessSlot() {
        return leaderlessSlot;
    }

    int foreignVersion() {
        return foreignVersion;
    }
}
