package dev.shredmesh.ringcache;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.ShredView;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The bytes of recent shreds, off the heap, in order of arrival. All memory is taken at the start.
 *
 * <p>One thread writes. Each cell has a stamp that is unique to the shred in it, and 0 while the cell is empty or being
 * written. A reader compares the stamp before and after it copies (a seqlock), so it neither blocks the writer nor
 * keeps a torn shred. Stamps and times lie apart from the bytes, so that expiry does not touch cold memory.
 */
final class ShredRing {
    static final int NONE = -1;

    private static final int CELL_LENGTH = 1280;
    private static final int EXPIRIES_PER_CALL = 4096;
    private static final VarHandle LONGS = MethodHandles.arrayElementVarHandle(long[].class);

    private final UnsafeBuffer cells;
    private final long[] stamps;
    private final long[] storedNs;
    private final int[] owners;
    private final long windowNs;
    private final Counter inserts;
    private final Counter expired;
    private final Counter displaced;
    private long lastStamp;
    private int oldest;
    private int next;
    private int size;

    @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the reads.
    private int prefetched;

    ShredRing(int capacity, long windowNs, Metrics metrics) {
        this.cells = new UnsafeBuffer(BufferUtil.allocateDirectAligned(capacity * CELL_LENGTH, 64));
        this.stamps = new long[capacity];
        this.storedNs = new long[capacity];
        this.owners = new int[capacity];
        this.windowNs = windowNs;
        String evictions = "sof_relay_cache_evictions_total";
        String help = "Shreds that left the cache, by age or because it was full.";
        this.inserts = metrics.counter("sof_relay_cache_inserts_total", "Shreds put in the cache.");
        this.expired = metrics.counter(evictions, help, "reason", "age");
        this.displaced = metrics.counter(evictions, help, "reason", "cap");
        metrics.gauge("sof_relay_cache_entries", "Shreds in the cache.", () -> (double) entries());
    }

    /** Stores a shred for an owner, a number that lets the writer tell later whether the cell still holds it. */
    int append(ShredView shred, int owner, long nowNs) {
        if (size == stamps.length) {
            evictOldest(isExpired(oldest, nowNs) ? expired : displaced);
        }
        int cell = next;
        VarHandle.storeStoreFence();
        cells.putBytes(offsetOf(cell), shred.buffer(), shred.offset(), shred.length());
        owners[cell] = owner;
        LONGS.setOpaque(storedNs, cell, nowNs);
        LONGS.setRelease(stamps, cell, ++lastStamp);
        next = after(cell);
        size++;
        inserts.increment();
        return cell;
    }

    void expire(long nowNs) {
        for (int count = 0; count < EXPIRIES_PER_CALL && size > 0 && isExpired(oldest, nowNs); count++) {
            evictOldest(expired);
        }
    }

    /** Reads the next cell, so that the next shred waits for neither memory nor the page tables. */
    void prefetch() {
        int sum = 0;
        for (int at = 0; at < CELL_LENGTH; at += BitUtil.CACHE_LINE_LENGTH) {
            sum += cells.getByte(offsetOf(next) + at);
        }
        prefetched = sum;
    }

    void clear() {
        while (size > 0) {
            evictOldest(expired);
        }
    }

    /** For the writer only. */
    boolean holds(int cell, int owner) {
        return cell != NONE && stamps[cell] != 0 && owners[cell] == owner;
    }

    /** For the writer only. */
    long storedNs(int cell) {
        return storedNs[cell];
    }

    /** For the writer only: the view is good until the ring has gone round. */
    ShredView view(int cell, ShredView view) {
        return view.wrap(cells, offsetOf(cell));
    }

    /** From any thread: copies a data shred's length of the cell. False if it is empty, expired or was changing. */
    boolean copy(int cell, long nowNs, MutableDirectBuffer to, int offset) {
        long stamp = (long) LONGS.getAcquire(stamps, cell);
        if (stamp == 0 || isExpired(cell, nowNs)) {
            return false;
        }
        to.putBytes(offset, cells, offsetOf(cell), ShredView.DATA_LENGTH);
        VarHandle.loadLoadFence();
        return stamp == (long) LONGS.getOpaque(stamps, cell);
    }

    /** For the writer only, as are the next three. The ring holds the stamps from this to the last. */
    long oldestStamp() {
        return lastStamp - size + 1;
    }

    long lastStamp() {
        return lastStamp;
    }

    int ofStamp(long stamp) {
        return Math.floorMod(next - 1 - (lastStamp - stamp), stamps.length);
    }

    int owner(int cell) {
        return owners[cell];
    }

    private long entries() {
        long evicted = expired.get() + displaced.get();
        return Math.min(stamps.length, inserts.get() - evicted);
    }

    private void evictOldest(Counter reason) {
        LONGS.setOpaque(stamps, oldest, 0L);
        oldest = after(oldest);
        size--;
        reason.increment();
    }

    private boolean isExpired(int cell, long nowNs) {
        return nowNs - (long) LONGS.getOpaque(storedNs, cell) > windowNs;
    }

    private int after(int cell) {
        return cell + 1 == stamps.length ? 0 : cell + 1;
    }

    private static int offsetOf(int cell) {
        return cell * CELL_LENGTH;
    }
}
