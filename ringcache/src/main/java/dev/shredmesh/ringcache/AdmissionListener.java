package dev.shredmesh.ringcache;

import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.ShredView;

/** Hears the fate of every datagram offered to {@link Admission}, on its thread. Nothing passed in may be kept. */
public interface AdmissionListener extends ShredListener {
    /** How many more shreds may be admitted before the bytes behind {@link #onShred}'s view are reused. */
    int STABLE_FOR_SHREDS = CacheSettings.MIN_SHREDS - 1;

    /**
     * A genuine copy of a shred that has passed already.
     *
     * @param first where the cache holds the first copy, as {@link Admission#lastCell()} gave it; negative once it has left
     * @param lagNs how long after the first copy this one came, or 0 if that is no longer known
     */
    default void onDuplicate(ShredView shred, Arrival arrival, int first, long lagNs) {}

    /** The view's fields mean nothing if the reason is one of format. */
    default void onDrop(ShredView shred, Arrival arrival, DropReason reason) {}

    /** Tens of microseconds of work come next, or nothing does: send what is waiting now. */
    default void flush() {}
}
