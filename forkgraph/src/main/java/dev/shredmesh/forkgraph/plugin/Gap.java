package dev.shredmesh.forkgraph.plugin;

/**
 * Events that a plugin has missed.
 *
 * @param events how many; a batch that was never delivered is one, whatever it held
 * @param lowestSlot of those events, or {@link #UNKNOWN_SLOT}
 * @param highestSlot of those events, or {@link #UNKNOWN_SLOT}
 */
public record Gap(Cause cause, long events, long lowestSlot, long highestSlot) {
    public static final long UNKNOWN_SLOT = -1;

    /** More may be added. */
    public enum Cause {
        /** The plugin's queue was full. */
        OVERFLOW,
        /** The plugin threw while it was handling the event. */
        FAILURE,
        /**
         * The deshredder fell behind the relay and lost shreds, and so the batches that needed them. Or, with a slot, it had
         * no room to keep a batch until the rest of it came.
         */
        SHREDS_LOST,
        /** A batch of the slot came whole, but is malformed, too long, or in a format that this release cannot read. */
        UNDECODABLE
    }
}
