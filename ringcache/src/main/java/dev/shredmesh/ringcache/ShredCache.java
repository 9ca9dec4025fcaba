package dev.shredmesh.ringcache;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;

import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.ShredView;
import java.util.concurrent.TimeUnit;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The shreds of the last seconds. {@link Admission} is the only writer; every other thread takes a {@link Reader} of its
 * own. Shreds leave by age first, and oldest first when the cache is full.
 */
public final class ShredCache {
    /** A reader's answer when it holds no such shred. */
    public static final int MISSING = -1;

    final CacheSettings settings;
    final ShredRing ring;
    final SetTable sets;

    public ShredCache(CacheSettings settings, Metrics metrics) {
        long windowNs = TimeUnit.MILLISECONDS.toNanos(settings.windowMs());
        this.settings = settings;
        this.ring = new ShredRing(settings.maxShreds(), windowNs, metrics);
        this.sets = new SetTable(settings.maxSets(), windowNs, metrics);
    }

    public Reader newReader() {
        return new Reader();
    }

    /** Takes the shreds of a range, each in the buffer that the caller gave. */
    @FunctionalInterface
    public interface RangeVisitor {
        /** False ends the walk. */
        boolean onShred(int index);
    }

    /**
     * Copies out data shreds, received or rebuilt, of {@link ShredView#DATA_LENGTH} bytes each. It takes no lock and
     * allocates nothing. Of two versions of a shred it gives the one whose set came first. After a miss the caller's
     * buffer holds nothing of use.
     */
    public final class Reader {
        private final ShredView copied = new ShredView();
        private final UnsafeBuffer root = new UnsafeBuffer(0, 0);
        private boolean withholdsPrivate;

        private Reader() {}

        /** While true, a shred that is known only from a private feed is missing. False at first. */
        public Reader withholdPrivate(boolean withholds) {
            withholdsPrivate = withholds;
            return this;
        }

        public boolean copy(long slot, int index, long nowNs, MutableDirectBuffer to, int offset) {
            if (index < 0 || index >= ShredView.INDEX_LIMIT) {
                return false;
            }
            return copyFrom(sets.find(slot, index & -DATA_PER_SET), slot, index, nowNs, to, offset);
        }

        /** Copies only from the version of the set whose root begins with {@code rootPrefix}, of 8 to 32 bytes. */
        public boolean copy(long slot, int index, byte[] rootPrefix, long nowNs, MutableDirectBuffer to, int offset) {
            int set = versionOf(slot, index, rootPrefix);
            return set != SetTable.NONE && copyOfVersion(set, slot, index, nowNs, to, offset);
        }

        /** Bit i: leaf i of that version of this index's set has been admitted, though it may have left the cache. */
        public long seen(long slot, int index, byte[] rootPrefix) {
            int set = versionOf(slot, index, rootPrefix);
            return set == SetTable.NONE ? 0 : offered(set);
        }

        /** Copies the slot's highest shred if its index is at least {@code minIndex}, and returns that index. */
        public int copyHighest(long slot, int minIndex, long nowNs, MutableDirectBuffer to, int offset) {
            int floor = Math.max(0, minIndex);
            for (int first = (settings.indexLimit() - 1) & -DATA_PER_SET;
                    first + DATA_PER_SET > floor;
                    first -= DATA_PER_SET) {
                int set = sets.find(slot, first);
                for (int index = first + DATA_PER_SET - 1;
                        set != SetTable.NONE && index >= Math.max(first, floor);
                        index--) {
                    if (copyFrom(set, slot, index, nowNs, to, offset)) {
                        return index;
                    }
                }
            }
            return MISSING;
        }

        /** Visits each index held in {@code [fromIndex, toIndex)} once, in order, and returns how many it visited. */
        public int copyRange(
                long slot,
                int fromIndex,
                int toIndex,
                long nowNs,
                MutableDirectBuffer to,
                int offset,
                RangeVisitor visitor) {
            int visited = 0;
            int end = Math.min(toIndex, ShredView.INDEX_LIMIT);
            for (int index = Math.max(0, fromIndex); index < end; index++) {
                int set = sets.find(slot, index & -DATA_PER_SET);
                if (set == SetTable.NONE) {
                    index |= DATA_PER_SET - 1;
                } else if (copyFrom(set, slot, index, nowNs, to, offset)) {
                    visited++;
                    if (!visitor.onShred(index)) {
                        break;
                    }
                }
            }
            return visited;
        }

        private int versionOf(long slot, int index, byte[] rootPrefix) {
            root.wrap(rootPrefix);
            return index < 0 ? SetTable.NONE : sets.find(slot, index & -DATA_PER_SET, root);
        }

        /** Bit i: the shred of leaf i has passed, and this reader may have it. */
        private long offered(int set) {
            long seen = sets.seen(set);
            return withholdsPrivate ? seen & ~sets.withheld(set) : seen;
        }

        /** Versions are chained newest first, so the older ones are tried before this one. */
        private boolean copyFrom(int set, long slot, int index, long nowNs, MutableDirectBuffer to, int offset) {
            if (set == SetTable.NONE) {
                return false;
            }
            return copyFrom(sets.findNext(set, slot, index & -DATA_PER_SET), slot, index, nowNs, to, offset)
                    || copyOfVersion(set, slot, index, nowNs, to, offset);
        }

        private boolean copyOfVersion(int set, long slot, int index, long nowNs, MutableDirectBuffer to, int offset) {
            int leaf = index % DATA_PER_SET;
            int cell = (offered(set) & (1L << leaf)) != 0 ? sets.cell(set, leaf) : ShredRing.NONE;
            if (cell == ShredRing.NONE || !ring.copy(cell, nowNs, to, offset)) {
                return false;
            }
            copied.wrap(to, offset);
            return copied.isData() && copied.slot() == slot && copied.index() == index;
        }
    }
}
