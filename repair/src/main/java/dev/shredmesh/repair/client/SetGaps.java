package dev.shredmesh.repair.client;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;

/** What one FEC set has, and what has been asked for it. Bit i of a mask is its data shred i. */
final class SetGaps {
    static final int LAST_LEAF = DATA_PER_SET - 1;

    final int firstIndex;
    /** Until then the stream may still fill it. */
    long dueNs;

    boolean wasPulled;
    private int data;
    private int code;
    private int asked;
    private int lastAsked;

    SetGaps(int firstIndex, long dueNs) {
        this.firstIndex = firstIndex;
        this.dueNs = dueNs;
    }

    void see(int index, boolean isData) {
        if (isData) {
            data |= bit(index);
        } else {
            code |= bit(index);
        }
    }

    /** Takes a mask of all 64 leaves, the data shreds first. True if any is new. */
    boolean seeAll(long leaves) {
        int before = held();
        data |= (int) leaves;
        code |= (int) (leaves >>> DATA_PER_SET);
        return held() > before;
    }

    boolean has(int index) {
        return (data & bit(index)) != 0;
    }

    boolean isComplete() {
        return data == -1;
    }

    /** Whether recovery has what it needs. */
    boolean hasEnough() {
        return held() >= DATA_PER_SET;
    }

    /** How many more to ask for. A set that has enough and is still not whole could not be rebuilt, and needs all. */
    int wanted() {
        int needed = hasEnough() ? Integer.bitCount(~data) : DATA_PER_SET - held();
        return needed - Integer.bitCount(asked & ~data);
    }

    /** The next to ask for, while any is {@link #wanted}. It goes round, as a peer may hold only a part of the set. */
    int nextIndex() {
        int open = Integer.rotateRight(~(data | asked), lastAsked + 1);
        return firstIndex + ((lastAsked + 1 + Integer.numberOfTrailingZeros(open)) & LAST_LEAF);
    }

    /** The mask of the shreds that would complete the set, without its last if that is coming anyway. */
    int choice(boolean isLastComing) {
        int open = ~(data | asked);
        for (int spare = Integer.bitCount(open) - Math.max(0, wanted()); spare > 0; spare--) {
            open &= open - 1;
        }
        return isLastComing ? open & ~bit(LAST_LEAF) : open;
    }

    void ask(int index) {
        asked |= bit(index);
        lastAsked = index & LAST_LEAF;
    }

    void release(int index) {
        asked &= ~bit(index);
    }

    private int held() {
        return Integer.bitCount(data) + Integer.bitCount(code);
    }

    private static int bit(int index) {
        return 1 << (index & LAST_LEAF);
    }
}
