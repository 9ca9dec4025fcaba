package dev.shredmesh.forkgraph.certificate;

import dev.shredmesh.wire.key.Base58;
import java.util.Arrays;

/** The 48 bytes of a compressed BLS public key, which may not be a point of the curve. Prints as base58. */
public final class BlsKey implements Comparable<BlsKey> {
    public static final int LENGTH = 48;

    private final byte[] bytes;

    /** Throws {@link IllegalArgumentException} for another length. */
    public BlsKey(byte[] bytes) {
        if (bytes.length != LENGTH) {
            throw new IllegalArgumentException("a BLS key has " + LENGTH + " bytes, not " + bytes.length);
        }
        this.bytes = bytes.clone();
    }

    public byte[] toBytes() {
        return bytes.clone();
    }

    @Override
    public int compareTo(BlsKey that) {
        return Arrays.compareUnsigned(bytes, that.bytes);
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof BlsKey that && Arrays.equals(bytes, that.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }

    @Override
    public String toString() {
        return Base58.encode(bytes);
    }
}
