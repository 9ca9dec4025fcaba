package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.hash.MerkleRoot;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/** The chunks that one attempt has proven. They arrive in any order, and fold into the root as the gaps close. */
final class ChunkLedger {
    private final BitSet proven = new BitSet();
    private final Map<Integer, Chunk> pastGap = new HashMap<>();
    private final MerkleRoot tree = new MerkleRoot();
    private final ChunkSizes sizes;
    private int folded;
    private long foldedBytes;

    ChunkLedger(ChunkSizes sizes) {
        this.sizes = sizes;
    }

    boolean has(int index) {
        return proven.get(index);
    }

    boolean hasAll(int first, int count) {
        return proven.nextClearBit(first) >= first + count;
    }

    void add(Chunk chunk) {
        proven.set(chunk.index());
        pastGap.put(chunk.index(), chunk);
        for (Chunk next = pastGap.remove(folded); next != null; next = pastGap.remove(++folded)) {
            Failure.require(next.offset() == foldedBytes, "chunks overlap or leave a gap");
            foldedBytes = next.end();
            tree.add(next.size(), next.hash());
        }
    }

    /** Throws a {@link Failure} unless the chunks tile the transfer and have the trailer's root. */
    void check(int chunkCount, Hash root) {
        Failure.require(
                chunkCount >= proven.length() && chunkCount <= sizes.maxCount(),
                "the trailer's chunk count is out of range");
        if (folded < chunkCount) {
            throw new Failure(
                    Failure.Kind.INCOMPLETE,
                    "%d of %d chunks are missing or damaged, the first being chunk %d"
                            .formatted(chunkCount - proven.cardinality(), chunkCount, folded));
        }
        Failure.require(
                foldedBytes == sizes.totalBytes() && tree.root().equals(root),
                "the chunks do not match the trailer's root");
    }
}
