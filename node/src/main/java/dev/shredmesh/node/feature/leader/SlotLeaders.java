package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.EpochSchedule;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An immutable schedule at two bytes a slot: pages of indices into one table of keys. An epoch takes under 1 MB. */
final class SlotLeaders implements LeaderSchedule {
    private static final int PAGE_BITS = 10;
    private static final int PAGE_SLOTS = 1 << PAGE_BITS;
    private static final int MAX_PAGES = EpochSchedule.MAX_SLOTS_PER_EPOCH / PAGE_SLOTS;
    private static final int MAX_LEADERS = Character.MAX_VALUE;
    private static final char UNKNOWN = 0;

    static final int MAX_SLOTS = MAX_PAGES * PAGE_SLOTS;

    private final long[] pageNumbers;
    private final char[][] pages;

    /** A page holds an index into this, plus one. */
    private final Pubkey[] keys;

    private final List<SlotRange> extent;

    private SlotLeaders(long[] pageNumbers, char[][] pages, Pubkey[] keys) {
        this.pageNumbers = pageNumbers;
        this.pages = pages;
        this.keys = keys;
        this.extent = SlotRange.union(
                IntStream.range(0, pages.length).mapToObj(this::extentOf).toList());
    }

    @Override
    public @Nullable Pubkey leaderOf(long slot) {
        int page = Arrays.binarySearch(pageNumbers, slot >> PAGE_BITS);
        int id = page < 0 ? UNKNOWN : pages[page][(int) slot & (PAGE_SLOTS - 1)];
        return id == UNKNOWN ? null : keys[id - 1];
    }

    /** Where the known slots lie. A gap inside one page does not show. */
    List<SlotRange> extent() {
        return extent;
    }

    boolean isEmpty() {
        return pages.length == 0;
    }

    void write(DataOutput out) throws IOException {
        out.writeChar(keys.length);
        for (Pubkey key : keys) {
            out.write(key.toBytes());
        }
        out.writeChar(pages.length);
        ByteBuffer bytes = ByteBuffer.allocate(PAGE_SLOTS * Character.BYTES);
        for (int i = 0; i < pages.length; i++) {
            out.writeLong(pageNumbers[i]);
            bytes.asCharBuffer().put(pages[i]);
            out.write(bytes.array());
        }
    }

    /** Trusts the bytes: the caller has checked their checksum. */
    static SlotLeaders read(DataInput in) throws IOException {
        Pubkey[] keys = new Pubkey[in.readChar()];
        byte[] key = new byte[Pubkey.LENGTH];
        for (int i = 0; i < keys.length; i++) {
            in.readFully(key);
            keys[i] = Pubkey.of(key);
        }
        long[] pageNumbers = new long[in.readChar()];
        char[][] pages = new char[pageNumbers.length][PAGE_SLOTS];
        ByteBuffer bytes = ByteBuffer.allocate(PAGE_SLOTS * Character.BYTES);
        for (int i = 0; i < pages.length; i++) {
            pageNumbers[i] = in.readLong();
            in.readFully(bytes.array());
            bytes.asCharBuffer().get(pages[i]);
        }
        return new SlotLeaders(pageNumbers, pages, keys);
    }

    private SlotRange extentOf(int page) {
        int first = 0;
        int last = PAGE_SLOTS - 1;
        while (pages[page][first] == UNKNOWN) {
            first++;
        }
        while (pages[page][last] == UNKNOWN) {
            last--;
        }
        long base = pageNumbers[page] << PAGE_BITS;
        return new SlotRange(base + first, base + last);
    }

    /** Takes slots in any order, and is not used after {@link #build}. */
    static final class Builder {
        private final TreeMap<Long, char[]> pages = new TreeMap<>();
        private final Map<String, Character> ids = new HashMap<>();
        private final List<Pubkey> keys = new ArrayList<>();

        /** Throws {@link IllegalArgumentException} for a bad key, a second leader of the slot, or a limit. */
        void put(long slot, String leader) {
            char id = ids.computeIfAbsent(leader, this::addKey);
            char[] page = pages.computeIfAbsent(slot >> PAGE_BITS, unused -> new char[PAGE_SLOTS]);
            if (pages.size() > MAX_PAGES) {
                throw new IllegalArgumentException("the schedule spreads over more than " + MAX_SLOTS + " slots");
            }
            int at = (int) slot & (PAGE_SLOTS - 1);
            if (page[at] != UNKNOWN && page[at] != id) {
                throw new IllegalArgumentException(
                        "slot " + slot + " already has the leader " + keys.get(page[at] - 1));
            }
            page[at] = id;
        }

        SlotLeaders build() {
            return new SlotLeaders(
                    pages.keySet().stream().mapToLong(Long::longValue).toArray(),
                    pages.values().toArray(char[][]::new),
                    keys.toArray(Pubkey[]::new));
        }

        private char addKey(String leader) {
            if (keys.size() == MAX_LEADERS) {
                throw new IllegalArgumentException("more than " + MAX_LEADERS + " leaders");
            }
            keys.add(Values.pubkey(leader));
            return (char) keys.size();
        }
    }
}
