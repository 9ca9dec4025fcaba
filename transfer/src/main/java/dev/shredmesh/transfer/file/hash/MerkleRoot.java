package dev.shredmesh.transfer.file.hash;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Folds a sequence of chunks into its root, holding one hash for each level. A leaf is BLAKE3(0 ‖ size ‖ chunk hash) and
 * a node is BLAKE3(1 ‖ left ‖ right), so neither can pose as the other, and the root fixes every chunk's place. An
 * unpaired node rises unchanged; no chunks give zero.
 */
public final class MerkleRoot {
    private static final byte LEAF = 0;
    private static final byte NODE = 1;

    private final Deque<Hash> subtrees = new ArrayDeque<>();
    private final ByteBuffer input = ByteBuffer.allocateDirect(1 + 2 * Hash.BYTES);
    private int leaves;

    public void add(int size, Hash chunk) {
        Hash subtree =
                Blake3.of(chunk.write(input.clear().put(LEAF).putInt(size)).flip());
        for (int merges = Integer.numberOfTrailingZeros(++leaves); merges > 0; merges--) {
            subtree = node(subtrees.pop(), subtree);
        }
        subtrees.push(subtree);
    }

    public Hash root() {
        return subtrees.stream().reduce((right, left) -> node(left, right)).orElse(Hash.ZERO);
    }

    private Hash node(Hash left, Hash right) {
        return Blake3.of(right.write(left.write(input.clear().put(NODE))).flip());
    }
}
