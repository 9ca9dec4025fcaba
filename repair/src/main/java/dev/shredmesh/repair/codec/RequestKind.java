package dev.shredmesh.repair.codec;

import org.jspecify.annotations.Nullable;

/** The requests that are asked and served here. The last three name a block by its Alpenglow id. */
public enum RequestKind {
    /** One data shred. */
    WINDOW_INDEX(8, 160, 1),
    /** The highest data shred of a slot, if its index is at least the one given. */
    HIGHEST_WINDOW_INDEX(9, 160, 1),
    /** The highest data shred of a slot, then of its parent, and so on. */
    ORPHAN(10, 152, 11),
    /** A block's parent, and how many FEC sets it has, with their proof. */
    PARENT_AND_FEC_SET_COUNT(12, 184, 1),
    /** The root of one of a block's FEC sets, with its proof. */
    FEC_SET_ROOT(13, 188, 1),
    /** One data shred of that block, and of no other version of its slot. */
    WINDOW_INDEX_FOR_BLOCK_ID(14, 188, 1);

    private static final RequestKind[] ALL = values();

    final int tag;
    private final int length;
    private final int maxReplies;

    RequestKind(int tag, int length, int maxReplies) {
        this.tag = tag;
        this.length = length;
        this.maxReplies = maxReplies;
    }

    /** Null for every other tag. */
    public static @Nullable RequestKind ofTag(int tag) {
        for (RequestKind kind : ALL) {
            if (kind.tag == tag) {
                return kind;
            }
        }
        return null;
    }

    public int length() {
        return length;
    }

    /** If not, it is answered by a {@link BlockReply}. */
    public boolean isForShreds() {
        return this != PARENT_AND_FEC_SET_COUNT && this != FEC_SET_ROOT;
    }

    public int maxReplies() {
        return maxReplies;
    }
}
