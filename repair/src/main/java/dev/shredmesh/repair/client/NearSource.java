package dev.shredmesh.repair.client;

/**
 * Somewhere cheaper than a validator to get missing data shreds from, such as the mesh. The client asks it first. Its
 * answers are not handed back: they show up as admitted shreds. What is still missing after a miss or a timeout is asked
 * of validators.
 *
 * <p>It is called on the client's thread and must not block. It returns false to decline, as when it has no peer. Once it
 * has accepted, it may run {@code onMiss}, on any thread, to say that waiting for the rest is of no use.
 */
public interface NearSource {
    /** The most indices in one call. */
    int MAX_INDICES = 256;

    NearSource NONE = new NearSource() {
        @Override
        public boolean pullIndices(long slot, int[] indices, Runnable onMiss) {
            return false;
        }

        @Override
        public boolean pullTail(long slot, int fromIndex, Runnable onMiss) {
            return false;
        }
    };

    /** Asks for these data shreds. The indices ascend, and the array is the callee's to keep. */
    boolean pullIndices(long slot, int[] indices, Runnable onMiss);

    /** Asks for the data shreds from this index on, of a slot of unknown length. Any part of them is progress. */
    boolean pullTail(long slot, int fromIndex, Runnable onMiss);
}
