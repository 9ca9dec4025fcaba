package dev.shredmesh.ringcache;

import dev.shredmesh.wire.shred.Arrival;
import java.util.stream.Stream;

/**
 * The sets that could be rebuilt, oldest first, each with the arrival that made it so. They wait while datagrams do, since
 * what they lack is likely among those, but only for so many: a backlog without end must not keep a lost shred lost.
 */
final class DueSets {
    /** Four sets, or one in four copies. */
    static final int PATIENCE_DATAGRAMS = 256;

    private static final int CAPACITY = 16;

    private final Entry[] entries = Stream.generate(Entry::new).limit(CAPACITY).toArray(Entry[]::new);
    private long datagrams;
    private int head;
    private int size;

    private static final class Entry {
        final Arrival arrival = new Arrival();
        int set;
        long sinceDatagram;
    }

    /** Counts a datagram, and says whether the oldest set has waited long enough. */
    boolean isOverdueAfterDatagram() {
        datagrams++;
        return size > 0 && datagrams - entries[head].sinceDatagram > PATIENCE_DATAGRAMS;
    }

    /** False if there is no room. */
    boolean add(int set, Arrival arrival) {
        for (int i = 0; i < size; i++) {
            if (entries[(head + i) % CAPACITY].set == set) {
                return true;
            }
        }
        if (size == CAPACITY) {
            return false;
        }
        Entry entry = entries[(head + size++) % CAPACITY];
        entry.set = set;
        entry.arrival.set(arrival);
        entry.sinceDatagram = datagrams;
        return true;
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** Removes the oldest set, and returns it with its arrival. */
    int take(Arrival into) {
        Entry entry = entries[head];
        head = (head + 1) % CAPACITY;
        size--;
        into.set(entry.arrival);
        return entry.set;
    }

    void clear() {
        size = 0;
    }
}
