package dev.shredmesh.node.feature.grpc.filter;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import java.security.SecureRandom;
import java.util.Arrays;
import org.agrona.DirectBuffer;

/** A list of public keys as plain words, each with a hash that no client or leader can predict. */
public final class Keys {
    private static final int WORDS = Pubkey.LENGTH / Long.BYTES;
    private static final long SEED = new SecureRandom().nextLong();

    private long[] words;
    private int[] hashes;
    private int count;

    Keys(int capacity) {
        words = new long[capacity * WORDS];
        hashes = new int[capacity];
    }

    int count() {
        return count;
    }

    void clear() {
        count = 0;
    }

    void add(DirectBuffer from, int offset) {
        if (count == hashes.length) {
            hashes = Arrays.copyOf(hashes, 2 * count + 1);
            words = Arrays.copyOf(words, hashes.length * WORDS);
        }
        long hash = SEED;
        for (int word = 0; word < WORDS; word++) {
            long value = from.getLong(offset + word * Long.BYTES, LITTLE_ENDIAN);
            words[count * WORDS + word] = value;
            hash = (hash ^ value) * 0x9E3779B97F4A7C15L;
            hash ^= hash >>> 32;
        }
        hashes[count++] = (int) hash;
    }

    void removeLast() {
        count--;
    }

    int hash(int i) {
        return hashes[i];
    }

    /** Eight bytes of key {@code i}, little-endian. */
    long word(int i, int word) {
        return words[i * WORDS + word];
    }

    boolean isSame(int i, Keys other, int j) {
        return hashes[i] == other.hashes[j]
                && Arrays.equals(words, i * WORDS, (i + 1) * WORDS, other.words, j * WORDS, (j + 1) * WORDS);
    }
}
