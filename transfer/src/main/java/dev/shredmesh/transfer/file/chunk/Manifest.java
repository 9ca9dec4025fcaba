package dev.shredmesh.transfer.file.chunk;

import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.hash.MerkleRoot;
import org.agrona.collections.LongArrayList;

/** Every chunk of one file, in order, and their root. Immutable, and 40 bytes a chunk. */
public final class Manifest {
    private final long[] ends;
    private final long[] hashWords;
    private final Hash root;

    private Manifest(long[] ends, long[] hashWords, Hash root) {
        this.ends = ends;
        this.hashWords = hashWords;
        this.root = root;
    }

    public Hash root() {
        return root;
    }

    public int count() {
        return ends.length;
    }

    public long totalBytes() {
        return startOf(ends.length);
    }

    public Chunk chunk(int index) {
        int at = 4 * index;
        Hash hash = new Hash(hashWords[at], hashWords[at + 1], hashWords[at + 2], hashWords[at + 3]);
        return new Chunk(index, startOf(index), (int) (ends[index] - startOf(index)), hash);
    }

    private long startOf(int index) {
        return index == 0 ? 0 : ends[index - 1];
    }

    /** Grows with the chunks that it is given, not with a count that a peer declares. */
    public static final class Builder {
        private final LongArrayList ends = new LongArrayList();
        private final LongArrayList hashWords = new LongArrayList();
        private final MerkleRoot tree = new MerkleRoot();
        private long totalBytes;

        public Chunk add(int size, Hash hash) {
            Chunk chunk = new Chunk(ends.size(), totalBytes, size, hash);
            totalBytes += size;
            ends.addLong(totalBytes);
            hashWords.addLong(hash.word0());
            hashWords.addLong(hash.word1());
            hashWords.addLong(hash.word2());
            hashWords.addLong(hash.word3());
            tree.add(size, hash);
            return chunk;
        }

        public long totalBytes() {
            return totalBytes;
        }

        public Manifest build() {
            return new Manifest(ends.toLongArray(), hashWords.toLongArray(), tree.root());
        }
    }
}
