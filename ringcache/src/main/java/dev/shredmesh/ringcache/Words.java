package dev.shredmesh.ringcache;

import org.agrona.DirectBuffer;

/** Compares buffers eight bytes at a time. */
final class Words {
    private Words() {}

    /** The length must be at least eight. */
    static boolean equal(DirectBuffer a, int aOffset, DirectBuffer b, int bOffset, int length) {
        int last = length - Long.BYTES;
        long difference = a.getLong(aOffset + last) ^ b.getLong(bOffset + last);
        for (int i = 0; i < last; i += Long.BYTES) {
            difference |= a.getLong(aOffset + i) ^ b.getLong(bOffset + i);
        }
        return difference == 0;
    }
}
