package dev.shredmesh.node.feature.grpc.filter;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;
import dev.shredmesh.wire.key.Pubkey;
import org.agrona.concurrent.UnsafeBuffer;

/** A set of keys as Yellowstone's clients compress it: buckets of four 16-bit fingerprints. It has false positives. */
public final class CuckooFilter {
    public static final int ENTRIES_PER_BUCKET = 4;
    public static final int FINGERPRINT_BITS = Short.SIZE;
    public static final int BUCKET_BYTES = ENTRIES_PER_BUCKET * Short.BYTES;

    private final UnsafeBuffer buckets;
    private final int mask;
    private final HashFunction sipHash;

    /** The data is a power of two of buckets. */
    public CuckooFilter(byte[] data, long seed) {
        buckets = new UnsafeBuffer(data);
        mask = data.length / BUCKET_BYTES - 1;
        sipHash = Hashing.sipHash24(seed, Long.rotateLeft(seed, 32));
    }

    boolean containsAny(Keys keys) {
        for (int i = 0; i < keys.count(); i++) {
            // Rust hashes an array as its length and then its bytes.
            Hasher hasher = sipHash.newHasher().putLong(Pubkey.LENGTH);
            for (int word = 0; word < Pubkey.LENGTH / Long.BYTES; word++) {
                hasher.putLong(keys.word(i, word));
            }
            long hash = hasher.hash().asLong();
            short fingerprint = (short) (hash >>> 32) == 0 ? 1 : (short) (hash >>> 32);
            if (holds(hash, fingerprint)
                    || holds(
                            hash
                                    ^ sipHash.newHasher()
                                            .putShort(fingerprint)
                                            .hash()
                                            .asLong(),
                            fingerprint)) {
                return true;
            }
        }
        return false;
    }

    private boolean holds(long hash, short fingerprint) {
        int bucket = ((int) hash & mask) * BUCKET_BYTES;
        for (int entry = 0; entry < ENTRIES_PER_BUCKET; entry++) {
            if (buckets.getShort(bucket + entry * Short.BYTES, LITTLE_ENDIAN) == fingerprint) {
                return true;
            }
        }
        return false;
    }
}
