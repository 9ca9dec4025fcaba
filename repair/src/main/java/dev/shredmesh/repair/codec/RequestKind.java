package dev.shredmesh.repair.codec;

import org.jspecify.annotations.Nullable;

/** The requests that are asked and served here. Firedancer serves the same three. */
public enum RequestKind {
    /** One data shred. */
    WINDOW_INDEX(8, 160, 1),
    /** The highest data shred of a slot, if its index is at least the one given. */
    HIGHEST_WINDOW_INDEX(9, 160, 1),
    /** The highest data shred of a slot, then of its parent, and so on. */
    ORPHAN(10, 152, 11);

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

    public int maxReplies() {
        return maxReplies;
    }
}
