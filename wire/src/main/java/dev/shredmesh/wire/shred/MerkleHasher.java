package dev.shredmesh.wire.shred;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.wire.key.Sha256;
import java.security.MessageDigest;
import java.util.Arrays;

/** The leaf and node hashes of Solana's shred trees. One thread owns an instance; it allocates nothing. */
public final class MerkleHasher {
    private static final int PREFIX_LENGTH = 26;

    private final MessageDigest sha256 = Sha256.newDigest();
    private final byte[] leafInput = prefixed("\0SOLANA_MERKLE_SHREDS_LEAF", ShredView.MAX_LENGTH);
    private final byte[] nodeInput = prefixed("\1SOLANA_MERKLE_SHREDS_NODE", 2 * MerkleTree.NODE_LENGTH);

    /** Writes the shred's 32-byte leaf hash, which covers all between the signature and the proof. */
    public void leaf(ShredView shred, byte[] out, int outOffset) {
        int length = shred.variant().proofOffset() - ShredView.VARIANT_OFFSET;
        shred.buffer().getBytes(shred.offset() + ShredView.VARIANT_OFFSET, leafInput, PREFIX_LENGTH, length);
        digest(leafInput, PREFIX_LENGTH + length, out, outOffset);
    }

    /** Writes the 32-byte parent of two nodes, of which the first 20 bytes count. The output may overlap them. */
    public void node(byte[] left, int leftOffset, byte[] right, int rightOffset, byte[] out, int outOffset) {
        System.arraycopy(left, leftOffset, nodeInput, PREFIX_LENGTH, MerkleTree.NODE_LENGTH);
        System.arraycopy(right, rightOffset, nodeInput, PREFIX_LENGTH + MerkleTree.NODE_LENGTH, MerkleTree.NODE_LENGTH);
        digest(nodeInput, nodeInput.length, out, outOffset);
    }

    private void digest(byte[] input, int length, byte[] out, int outOffset) {
        sha256.update(input, 0, length);
        Sha256.finish(sha256, out, outOffset);
    }

    private static byte[] prefixed(String prefix, int room) {
        return Arrays.copyOf(prefix.getBytes(US_ASCII), PREFIX_LENGTH + room);
    }
}
