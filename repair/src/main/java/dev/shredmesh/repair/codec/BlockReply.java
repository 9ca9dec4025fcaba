package dev.shredmesh.repair.codec;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.BlockTree;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The two replies that hold no shred: a tag, a leaf of a block's tree, its proof after a u64 length, and the nonce. The
 * readers give only what the proof ties to the block's id.
 */
public final class BlockReply {
    /** Of a ping that is sent in place of such a reply. */
    public static final int PING_TAG = 2;

    private static final int MAX_SETS = ShredView.INDEX_LIMIT / ShredView.DATA_PER_SET;
    private static final int PARENT_TAG = 0;
    private static final int SET_COUNT = 4;
    private static final int PARENT_SLOT = 8;
    private static final int PARENT_ID = 16;
    private static final int PARENT_PROOF = 48;
    private static final int ROOT_TAG = 1;
    private static final int ROOT = 4;
    private static final int ROOT_PROOF = 24;

    private static final int FRAME_LENGTH = Long.BYTES + Integer.BYTES;
    private static final int MIN_LENGTH = ROOT_PROOF + FRAME_LENGTH + MerkleTree.NODE_LENGTH;
    private static final int MAX_LENGTH = PARENT_PROOF + FRAME_LENGTH + 11 * MerkleTree.NODE_LENGTH;

    private BlockReply() {}

    /** Answers {@link RequestKind#PARENT_AND_FEC_SET_COUNT}, and returns the length. */
    public static int putParent(MutableDirectBuffer out, BlockTree tree, int nonce) {
        out.putInt(0, PARENT_TAG, LITTLE_ENDIAN);
        out.putInt(SET_COUNT, tree.setCount(), LITTLE_ENDIAN);
        out.putLong(PARENT_SLOT, tree.parent().slot(), LITTLE_ENDIAN);
        out.putBytes(PARENT_ID, tree.parent().id().toBytes());
        return putProof(out, PARENT_PROOF, tree.proof(tree.setCount()), nonce);
    }

    /** Answers {@link RequestKind#FEC_SET_ROOT}, and returns the length. */
    public static int putRoot(MutableDirectBuffer out, BlockTree tree, int set, int nonce) {
        out.putInt(0, ROOT_TAG, LITTLE_ENDIAN);
        out.putBytes(ROOT, tree.leaf(set));
        return putProof(out, ROOT_PROOF, tree.proof(set), nonce);
    }

    /** By length and tag alone. No reply has a ping's length. */
    public static boolean isPing(DirectBuffer buffer, int offset, int length) {
        return length == PingPong.LENGTH && buffer.getInt(offset, LITTLE_ENDIAN) == PING_TAG;
    }

    /** The readers are for a datagram that passes this. */
    public static boolean isPossibleLength(int length) {
        return length >= MIN_LENGTH && length <= MAX_LENGTH;
    }

    public static int nonce(DirectBuffer buffer, int offset, int length) {
        return buffer.getInt(offset + length - Integer.BYTES, LITTLE_ENDIAN);
    }

    /** How many FEC sets the block has, or 0 if the reply does not prove it. */
    public static int provenSetCount(BlockId id, DirectBuffer buffer, int offset, int length) {
        byte[] proof = proofOf(PARENT_TAG, PARENT_PROOF, buffer, offset, length);
        int count = buffer.getInt(offset + SET_COUNT, LITTLE_ENDIAN);
        if (proof == null || count > MAX_SETS) {
            return 0;
        }
        BlockRef parent = new BlockRef(
                buffer.getLong(offset + PARENT_SLOT, LITTLE_ENDIAN), BlockId.read(buffer, offset + PARENT_ID));
        return BlockTree.proves(id, count, count, BlockTree.parentLeaf(parent, count), proof) ? count : 0;
    }

    /** The first 20 bytes of the set's root, or null if the reply does not prove them. */
    public static byte @Nullable [] provenRoot(
            BlockId id, int setCount, int set, DirectBuffer buffer, int offset, int length) {
        byte[] proof = proofOf(ROOT_TAG, ROOT_PROOF, buffer, offset, length);
        byte[] root = new byte[MerkleTree.NODE_LENGTH];
        buffer.getBytes(offset + ROOT, root);
        return proof != null && set < setCount && BlockTree.proves(id, setCount, set, root, proof) ? root : null;
    }

    private static int putProof(MutableDirectBuffer out, int at, byte[] proof, int nonce) {
        out.putLong(at, proof.length, LITTLE_ENDIAN);
        out.putBytes(at + Long.BYTES, proof);
        out.putInt(at + Long.BYTES + proof.length, nonce, LITTLE_ENDIAN);
        return at + FRAME_LENGTH + proof.length;
    }

    private static byte @Nullable [] proofOf(int tag, int at, DirectBuffer buffer, int offset, int length) {
        int proofLength = length - at - FRAME_LENGTH;
        if (buffer.getInt(offset, LITTLE_ENDIAN) != tag
                || proofLength < 0
                || buffer.getLong(offset + at, LITTLE_ENDIAN) != proofLength) {
            return null;
        }
        byte[] proof = new byte[proofLength];
        buffer.getBytes(offset + at + Long.BYTES, proof);
        return proof;
    }
}
