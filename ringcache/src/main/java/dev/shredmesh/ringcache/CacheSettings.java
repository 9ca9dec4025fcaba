package dev.shredmesh.ringcache;

import dev.shredmesh.wire.shred.ShredView;

/**
 * The fixed sizes and limits of admission and the cache.
 *
 * @param windowMs how long a shred is served
 * @param maxShreds how many are kept at most
 * @param maxSets how many FEC sets dedupe remembers, however old they are
 * @param indexLimit the first shred index that the cluster does not allow
 * @param maxSuspects how many shreds of senders that forge may wait for a signature check
 */
public record CacheSettings(long windowMs, int maxShreds, int maxSets, int indexLimit, int maxSuspects) {
    public static final int MIN_SHREDS = 256;

    /** The ring is one buffer, whose length is an int. */
    public static final int MAX_SHREDS = 1_600_000;

    private static final int CEILING_SETS_PER_SEC = 2560;
    private static final int MAX_SETS = 1 << 20;

    /** Some feeds send shreds again up to a minute later. This is a minute of 32,768 shreds a second. */
    private static final int MIN_SETS = 30_720;

    private static final int SUSPECTS = 4096;

    public CacheSettings {
        if (maxShreds < MIN_SHREDS || maxShreds > MAX_SHREDS || maxSets < 1 || maxSuspects < 1) {
            throw new IllegalArgumentException(
                    "sizes out of range: " + maxShreds + ", " + maxSets + ", " + maxSuspects);
        }
    }

    /** Sized so that dedupe outlasts the window even at the protocol's ceiling of 163,840 shreds a second. */
    public static CacheSettings of(long windowMs, int maxShreds, int indexLimit) {
        long sets = Math.min(MAX_SETS, Math.max(maxShreds / 4, windowMs * CEILING_SETS_PER_SEC / 1000));
        return new CacheSettings(windowMs, maxShreds, (int) Math.max(MIN_SETS, sets), indexLimit, SUSPECTS);
    }

    /** About 1.8 KB a shred in all, for simulations of many nodes. */
    public static CacheSettings small(long windowMs, int maxShreds) {
        return new CacheSettings(windowMs, maxShreds, maxShreds / 4, ShredView.INDEX_LIMIT, 16);
    }
}
