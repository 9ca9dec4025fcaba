package dev.shredmesh.wire.synthetic;

/**
 * All that decides a {@link SyntheticChain}.
 *
 * @param setsPerSlot from 1 to 512; a set is 64 shreds
 * @param hasForks whether, once in 32 slots, a leader builds around the last one or two blocks before its own
 */
public record ChainShape(long seed, int setsPerSlot, long firstSlot, boolean hasForks) {
    public static final int MAX_SETS_PER_SLOT = 512;
    public static final long DEFAULT_FIRST_SLOT = 1000;

    public ChainShape {
        if (setsPerSlot < 1 || setsPerSlot > MAX_SETS_PER_SLOT) {
            throw new IllegalArgumentException("a slot has 1 to " + MAX_SETS_PER_SLOT + " sets, not " + setsPerSlot);
        }
        if (firstSlot < 1) {
            throw new IllegalArgumentException("the first slot needs a parent, so it cannot be " + firstSlot);
        }
    }

    /** From slot 1000, with forks. */
    public static ChainShape of(long seed, int setsPerSlot) {
        return new ChainShape(seed, setsPerSlot, DEFAULT_FIRST_SLOT, true);
    }

    public ChainShape withoutForks() {
        return new ChainShape(seed, setsPerSlot, firstSlot, false);
    }

    public ChainShape from(long slot) {
        return new ChainShape(seed, setsPerSlot, slot, hasForks);
    }
}
