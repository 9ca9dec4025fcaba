package dev.shredmesh.wire.entry;

import org.agrona.DirectBuffer;

/** What a batch holds. */
public enum BatchKind {
    ENTRIES,
    /** No entry and no marker. In an Alpenglow block, exactly eight zero bytes mean that the leader gave the block up. */
    EMPTY,
    MARKER;

    /** Judges by the first ten bytes alone; the rest may still fail to parse. */
    public static BatchKind of(DirectBuffer buffer, int offset, int length) {
        if (length < Long.BYTES || buffer.getLong(offset) != 0) {
            return length == 0 ? EMPTY : ENTRIES;
        }
        // No marker has version 0, so those are an empty batch's trailing zeros.
        return length < Long.BYTES + Short.BYTES || buffer.getShort(offset + Long.BYTES) == 0 ? EMPTY : MARKER;
    }
}
