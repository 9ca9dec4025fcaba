package dev.shredmesh.node.feature.grpc.update;

import dev.shredmesh.forkgraph.batch.Deshredder;
import java.nio.ByteBuffer;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The latest updates, in a ring outside the heap. It serves replays, and is the only backlog: a client that lags holds
 * a position in it and nothing else. A position counts all bytes ever written. It is not thread-safe.
 */
public final class History {
    private static final long NONE = Long.MAX_VALUE;

    private final UnsafeBuffer ring;
    private final UnsafeBuffer header = new UnsafeBuffer(new byte[Update.HEADER_LENGTH]);
    private final Update peeked = new Update(header);
    /** Where each slot's updates begin, for the slots that are held whole. */
    private final NavigableMap<Long, Long> starts = new TreeMap<>();

    private long tail;
    private long head;
    /** What lies before this is followed by a hole, or belongs to another chain. */
    private long wholeFrom;

    private long firstSlot = NONE;
    private long lowestAllowed;
    private long lastSlot = -1;
    private long lastTimeNs;

    /** The capacity is above the longest update. */
    public History(int capacity) {
        ring = new UnsafeBuffer(ByteBuffer.allocateDirect(capacity));
    }

    public long head() {
        return head;
    }

    public boolean holds(long position) {
        return position >= tail;
    }

    /** The lowest slot from which on nothing has been dropped. */
    public OptionalLong firstSlot() {
        return firstSlot == NONE ? OptionalLong.empty() : OptionalLong.of(firstSlot);
    }

    /** Before every update of that slot and of later ones. */
    public long startOf(long slot) {
        return starts.tailMap(slot, true).values().stream().min(Long::compare).orElse(head);
    }

    /** As far back as a reader can begin without being overtaken at once. */
    public long safeStart() {
        long position = Math.max(tail, wholeFrom);
        while (head - position > ring.capacity() - ring.capacity() / 4) {
            position += peek(position).length();
        }
        return position;
    }

    /** A reader that begins here misses no update that is later than this time. */
    public long wholeSinceNs(long position) {
        if (position == 0) {
            return 0;
        }
        return position == head ? lastTimeNs : peek(position).timeNs();
    }

    /** Returns the update's position. */
    public long append(Update update) {
        int length = update.length();
        while (head + length - tail > ring.capacity()) {
            evict();
        }
        long slot = update.slot();
        if (update.topic() == Topic.FIRST_SHRED_RECEIVED
                && firstSlot != NONE
                && firstSlot - slot > Deshredder.REMEMBERED_SLOTS) {
            restart(); // What came before was a stray.
        }
        if (slot != lastSlot) {
            lastSlot = slot;
            firstSlot = firstSlot == NONE ? Math.max(slot, lowestAllowed) : firstSlot;
            if (slot >= firstSlot) {
                starts.putIfAbsent(slot, head);
            }
        }
        int at = (int) (head % ring.capacity());
        int first = Math.min(length, ring.capacity() - at);
        ring.putBytes(at, update.buffer(), update.offset(), first);
        ring.putBytes(0, update.buffer(), update.offset() + first, length - first);
        head += length;
        lastTimeNs = update.timeNs();
        return head - length;
    }

    /** Copies whole updates, one at least, until they reach the limit or the head. Returns their length. */
    public int read(long position, MutableDirectBuffer into, int limit) {
        int length = 0;
        while (length < limit && position + length < head) {
            length += peek(position + length).length();
        }
        copy(position, into, length);
        return length;
    }

    /** Updates were lost: no slot that has begun is whole. */
    public void markHole() {
        long above = starts.isEmpty() ? lowestAllowed : starts.lastKey() + 1;
        restart();
        lowestAllowed = above;
    }

    /** The slots start again. */
    public void restart() {
        starts.clear();
        wholeFrom = head;
        firstSlot = NONE;
        lowestAllowed = 0;
        lastSlot = -1;
    }

    private void evict() {
        Update oldest = peek(tail);
        if (tail >= wholeFrom && oldest.slot() >= firstSlot) {
            // A stray slot far ahead must not end replay for good.
            starts.remove(oldest.slot());
            boolean isStray = oldest.slot() - lastSlot > Deshredder.REMEMBERED_SLOTS;
            firstSlot = isStray ? firstSlot : oldest.slot() + 1;
            starts.headMap(firstSlot).clear();
        }
        tail += oldest.length();
    }

    private Update peek(long position) {
        copy(position, header, Update.HEADER_LENGTH);
        return peeked;
    }

    private void copy(long position, MutableDirectBuffer into, int length) {
        int at = (int) (position % ring.capacity());
        int first = Math.min(length, ring.capacity() - at);
        into.putBytes(0, ring, at, first);
        into.putBytes(first, ring, 0, length - first);
    }
}
