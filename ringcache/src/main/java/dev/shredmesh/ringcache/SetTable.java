package dev.shredmesh.ringcache;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;
import static dev.shredmesh.wire.shred.ShredView.SHREDS_PER_SET;

import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The FEC sets seen lately: one record for each (slot, index, root), with a bit for each shred that has passed. This is
 * the dedupe, and it is exact. Records are numbered, off the heap, and reused oldest first.
 *
 * <p>One thread writes. Others may walk it with no lock: a new record goes to the front of its hash chain and the one
 * reused is always at the end of its own, so a walk misses no live record. What a reader finds is only a hint, which it
 * checks against the shred that it copies.
 */
final class SetTable {
    static final int NONE = -1;

    /** The leader's signature has been checked. */
    static final int VERIFIED = 1;

    /** A shred of the set came from a feed that may be private. */
    static final int RESTRICTED = 2;

    /** Recovery has been tried. */
    static final int SETTLED = 4;

    private static final int SLOT = 0;
    private static final int FEC_SET_INDEX = 8;
    private static final int NEXT = 12;
    private static final int SEEN = 16;
    private static final int CREATED_NS = 24;
    private static final int FLAGS = 32;
    private static final int WITHHELD = 40;
    private static final int SIGNATURE = 64;
    private static final int ROOT = 128;
    private static final int CELLS = 160;
    private static final int RECORD_LENGTH = 448;

    private final UnsafeBuffer records;
    private final UnsafeBuffer buckets;
    private final int capacity;
    private final int bucketMask;
    private final long windowNs;
    private final Counter forgottenEarly;
    private long nextSerial;
    private int next;
    private boolean isFull;

    SetTable(int capacity, long windowNs, Metrics metrics) {
        int bucketCount = BitUtil.findNextPositivePowerOfTwo(2 * capacity);
        this.records = new UnsafeBuffer(BufferUtil.allocateDirectAligned(capacity * RECORD_LENGTH, 64));
        this.buckets = new UnsafeBuffer(BufferUtil.allocateDirectAligned(bucketCount * Integer.BYTES, 64));
        this.capacity = capacity;
        this.bucketMask = bucketCount - 1;
        this.windowNs = windowNs;
        this.forgottenEarly = metrics.counter(
                "sof_shred_dedupe_early_evictions_total",
                "FEC sets that dedupe forgot within the cache window, because more came than the protocol allows.");
        clear();
    }

    /** Word by word, since others may be reading. */
    void clear() {
        for (int bucket = 0; bucket < buckets.capacity(); bucket += Integer.BYTES) {
            buckets.putIntRelease(bucket, NONE);
        }
        next = 0;
        isFull = false;
    }

    /** The newest version of a set, or {@link #NONE}. */
    int find(long slot, int fecSetIndex) {
        return match(buckets.getIntVolatile(bucketOf(slot, fecSetIndex)), slot, fecSetIndex);
    }

    /** The version whose root begins with these bytes, eight or more, or {@link #NONE}. */
    int find(long slot, int fecSetIndex, DirectBuffer rootPrefix) {
        int set = find(slot, fecSetIndex);
        while (set != NONE && !Words.equal(records, at(set) + ROOT, rootPrefix, 0, rootPrefix.capacity())) {
            set = findNext(set, slot, fecSetIndex);
        }
        return set;
    }

    /** The next older version, or {@link #NONE}. */
    int findNext(int set, long slot, int fecSetIndex) {
        return match(records.getIntVolatile(at(set) + NEXT), slot, fecSetIndex);
    }

    int add(ShredView shred, byte[] root, long nowNs) {
        int set = next;
        nextSerial++;
        if (isFull) {
            forget(set, nowNs);
        }
        isFull |= set + 1 == capacity;
        next = set + 1 == capacity ? 0 : set + 1;

        int at = at(set);
        int bucket = bucketOf(shred.slot(), shred.fecSetIndex());
        records.putLong(at + SLOT, shred.slot());
        records.putInt(at + FEC_SET_INDEX, shred.fecSetIndex());
        records.putLong(at + SEEN, 0);
        records.putLong(at + CREATED_NS, nowNs);
        records.putInt(at + FLAGS, 0);
        records.putLong(at + WITHHELD, 0);
        records.putBytes(at + ROOT, root);
        records.setMemory(at + CELLS, SHREDS_PER_SET * Integer.BYTES, (byte) ShredRing.NONE);
        signature(set, shred);
        records.putIntRelease(at + NEXT, buckets.getInt(bucket));
        buckets.putIntRelease(bucket, set);
        return set;
    }

    /** Bit i: the shred of leaf i has passed. */
    long seen(int set) {
        return records.getLongVolatile(at(set) + SEEN);
    }

    boolean isSeen(int set, int leaf) {
        return (seen(set) & (1L << leaf)) != 0;
    }

    void see(int set, int leaf, int cell) {
        records.putInt(at(set) + CELLS + leaf * Integer.BYTES, cell);
        records.putLongRelease(at(set) + SEEN, seen(set) | (1L << leaf));
    }

    /** Bit i: the shred of leaf i is known only from a private feed. Other threads read it after {@link #seen}. */
    long withheld(int set) {
        return records.getLongVolatile(at(set) + WITHHELD);
    }

    /** Before {@link #see}. */
    void withhold(int set, int leaf) {
        records.putLong(at(set) + WITHHELD, withheld(set) | (1L << leaf));
    }

    /** A public source has brought this shred. Once they have brought enough to rebuild the set, all of it is public. */
    void disclose(int set, int leaf) {
        long withheld = withheld(set);
        if (withheld != 0) {
            withheld &= ~(1L << leaf);
            records.putLongRelease(
                    at(set) + WITHHELD, Long.bitCount(seen(set) & ~withheld) >= DATA_PER_SET ? 0 : withheld);
        }
    }

    /** Where in the ring the shred was put, or {@link ShredRing#NONE}. The ring may have moved on since. */
    int cell(int set, int leaf) {
        return records.getInt(at(set) + CELLS + leaf * Integer.BYTES);
    }

    /** A number for one shred of one record, under which the ring keeps it. */
    static int owner(int set, int leaf) {
        return set * SHREDS_PER_SET + leaf;
    }

    boolean has(int set, int flag) {
        return (records.getInt(at(set) + FLAGS) & flag) != 0;
    }

    void mark(int set, int flag) {
        records.putInt(at(set) + FLAGS, records.getInt(at(set) + FLAGS) | flag);
    }

    void signature(int set, ShredView shred) {
        records.putBytes(at(set) + SIGNATURE, shred.buffer(), shred.offset(), Signer.SIGNATURE_LENGTH);
    }

    boolean hasSignatureOf(int set, ShredView shred) {
        return Words.equal(records, at(set) + SIGNATURE, shred.buffer(), shred.offset(), Signer.SIGNATURE_LENGTH);
    }

    boolean hasRoot(int set, DirectBuffer root) {
        return Words.equal(records, at(set) + ROOT, root, 0, MerkleTree.ROOT_LENGTH);
    }

    void copyRoot(int set, byte[] to) {
        records.getBytes(at(set) + ROOT, to);
    }

    /** Serials count the sets ever added, so that a walk can pause. */
    long nextSerial() {
        return nextSerial;
    }

    long oldestSerial() {
        return nextSerial - (isFull ? capacity : next);
    }

    int ofSerial(long serial) {
        return Math.floorMod(next - (nextSerial - serial), capacity);
    }

    long slot(int set) {
        return records.getLong(at(set) + SLOT);
    }

    int fecSetIndex(int set) {
        return records.getInt(at(set) + FEC_SET_INDEX);
    }

    int flags(int set) {
        return records.getInt(at(set) + FLAGS);
    }

    long createdNs(int set) {
        return records.getLong(at(set) + CREATED_NS);
    }

    void copySignature(int set, byte[] to) {
        records.getBytes(at(set) + SIGNATURE, to, 0, Signer.SIGNATURE_LENGTH);
    }

    private void forget(int set, long nowNs) {
        int at = at(set);
        if (nowNs - records.getLong(at + CREATED_NS) < windowNs) {
            forgottenEarly.increment();
        }
        int bucket = bucketOf(records.getLong(at + SLOT), records.getInt(at + FEC_SET_INDEX));
        int previous = buckets.getInt(bucket);
        if (previous == set) {
            buckets.putIntRelease(bucket, NONE);
            return;
        }
        while (records.getInt(at(previous) + NEXT) != set) {
            previous = records.getInt(at(previous) + NEXT);
        }
        records.putIntRelease(at(previous) + NEXT, NONE);
    }

    private int match(int from, long slot, int fecSetIndex) {
        int set = from;
        while (set != NONE
                && (records.getLong(at(set) + SLOT) != slot
                        || records.getInt(at(set) + FEC_SET_INDEX) != fecSetIndex)) {
            set = records.getIntVolatile(at(set) + NEXT);
        }
        return set;
    }

    /** A slot's sets lie in neighbouring buckets, so that a search for its highest shred reads memory in order. */
    private int bucketOf(long slot, int fecSetIndex) {
        int first = (int) ((slot * 0x9E3779B97F4A7C15L) >>> 40);
        return ((first + fecSetIndex / DATA_PER_SET) & bucketMask) * Integer.BYTES;
    }

    private static int at(int set) {
        return set * RECORD_LENGTH;
    }
}
