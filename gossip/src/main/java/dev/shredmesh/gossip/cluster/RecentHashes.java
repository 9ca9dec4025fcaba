package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.Bloom;
import dev.shredmesh.gossip.codec.Partition;
import dev.shredmesh.wire.key.Sha256;
import java.util.Arrays;

/**
 * The hashes of values that were replaced or not kept. They go into our bloom filters, or every pull would bring the
 * same values back. Each shard is a ring that grows with use, up to a fixed size.
 */
final class RecentHashes {
    private static final int MAX_IN_SHARD = 256;
    private static final long LIFE_MS = 60_000;
    /** Copies of a value arrive close together, so a look at a shard's newest entries finds nearly all of them. */
    private static final int LOOK_BACK = 8;

    private final Ring[] shards = new Ring[ValueIndex.SHARDS];
    private final Moment now;
    private int size;

    private static final class Ring {
        byte[] hashes = new byte[0];
        long[] expiresNs = new long[0];
        int oldest;
        int count;

        int cell(int age) {
            return (oldest + age) & (expiresNs.length - 1);
        }

        void dropOldest() {
            oldest = cell(1);
            count--;
        }

        /** Only when full. Two copies side by side keep every cell's age. */
        void grow() {
            int capacity = Math.max(2, 2 * count);
            hashes = Arrays.copyOf(hashes, capacity * Sha256.LENGTH);
            expiresNs = Arrays.copyOf(expiresNs, capacity);
            System.arraycopy(hashes, 0, hashes, count * Sha256.LENGTH, count * Sha256.LENGTH);
            System.arraycopy(expiresNs, 0, expiresNs, count, count);
        }
    }

    RecentHashes(Moment now) {
        this.now = now;
        Arrays.setAll(shards, unused -> new Ring());
    }

    int size() {
        return size;
    }

    void add(byte[] hash) {
        Ring ring = ringOf(hash);
        if (ring.count == MAX_IN_SHARD) {
            ring.dropOldest();
            size--;
        } else if (ring.count == ring.expiresNs.length) {
            ring.grow();
        }
        int cell = ring.cell(ring.count++);
        System.arraycopy(hash, 0, ring.hashes, cell * Sha256.LENGTH, Sha256.LENGTH);
        ring.expiresNs[cell] = now.nsAfter(LIFE_MS);
        size++;
    }

    boolean wasJustAdded(byte[] hash) {
        Ring ring = ringOf(hash);
        long prefix = Partition.prefix(hash, 0);
        for (int age = Math.max(0, ring.count - LOOK_BACK); age < ring.count; age++) {
            if (Partition.prefix(ring.hashes, ring.cell(age) * Sha256.LENGTH) == prefix) {
                return true;
            }
        }
        return false;
    }

    /** The partition must be made of whole shards. */
    void addTo(Bloom bloom, Partition partition) {
        for (int i = partition.firstShard(ValueIndex.SHARD_BITS);
                i <= partition.lastShard(ValueIndex.SHARD_BITS);
                i++) {
            Ring ring = shards[i];
            for (int age = 0; age < ring.count; age++) {
                bloom.add(ring.hashes, ring.cell(age) * Sha256.LENGTH, Sha256.LENGTH);
            }
        }
    }

    void expire() {
        for (Ring ring : shards) {
            for (; ring.count > 0 && now.hasReached(ring.expiresNs[ring.oldest]); size--) {
                ring.dropOldest();
            }
        }
    }

    private Ring ringOf(byte[] hash) {
        return shards[Partition.shard(Partition.prefix(hash, 0), ValueIndex.SHARD_BITS)];
    }
}
