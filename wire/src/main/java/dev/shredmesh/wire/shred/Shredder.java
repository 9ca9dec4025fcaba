package dev.shredmesh.wire.shred;

import static dev.shredmesh.wire.shred.ShredView.DATA_PER_SET;
import static dev.shredmesh.wire.shred.ShredView.SHREDS_PER_SET;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.fec.ReedSolomon;
import dev.shredmesh.wire.key.Signer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Cuts one slot's batches into signed FEC sets, as a leader does. For generators and tests: it allocates freely. */
public final class Shredder {
    /** The payload of one FEC set. */
    public static final int SET_CAPACITY = DATA_PER_SET * ShredVariant.DATA.payloadCapacity();

    /** The payload of a slot's last FEC set, which is resigned. */
    public static final int LAST_SET_CAPACITY = DATA_PER_SET * ShredVariant.DATA_RESIGNED.payloadCapacity();

    private static final byte[] PARITY = ReedSolomon.parityMatrix(DATA_PER_SET, DATA_PER_SET);
    private static final int PADDED_SHARD = 1024;

    private final MerkleHasher hasher = new MerkleHasher();
    private final MerkleTree tree = new MerkleTree();
    private final Signer leader;
    private final int version;
    private final long slot;
    private final long parentSlot;
    private byte[] chainedRoot;
    private int nextIndex;

    /** {@code chainedRoot} is the root of the parent block's last set. */
    public Shredder(Signer leader, int version, long slot, long parentSlot, byte[] chainedRoot) {
        this.leader = leader;
        this.version = version;
        this.slot = slot;
        this.parentSlot = parentSlot;
        this.chainedRoot = chainedRoot.clone();
    }

    /** The sets of the slot's next batch, of which the last is flagged DATA_COMPLETE, or LAST_IN_SLOT. */
    public List<SignedSet> shred(byte[] batch, int referenceTick, boolean isLastInSlot) {
        List<SignedSet> sets = new ArrayList<>();
        int lastCapacity = isLastInSlot ? LAST_SET_CAPACITY : SET_CAPACITY;
        int unsignedEnd = isLastInSlot ? batch.length - lastCapacity : batch.length;
        int at = 0;
        while (batch.length - at > lastCapacity) {
            int end = Math.min(at + SET_CAPACITY, unsignedEnd);
            sets.add(nextSet(Arrays.copyOfRange(batch, at, end), referenceTick, 0));
            at = end;
        }
        int endFlags = isLastInSlot ? ShredView.LAST_IN_SLOT : ShredView.DATA_COMPLETE;
        sets.add(nextSet(Arrays.copyOfRange(batch, at, batch.length), referenceTick, endFlags));
        return sets;
    }

    /** The root of the newest set, to which the next slot's first set chains. */
    public byte[] lastRoot() {
        return chainedRoot.clone();
    }

    private SignedSet nextSet(byte[] payload, int referenceTick, int endFlags) {
        boolean isResigned = endFlags == ShredView.LAST_IN_SLOT;
        ShredVariant data = ShredVariant.of(true, isResigned);
        ShredVariant code = ShredVariant.of(false, isResigned);
        byte[][] shreds = new byte[SHREDS_PER_SET][];
        byte[][] shards = new byte[DATA_PER_SET][PADDED_SHARD];
        byte[][] parity = new byte[DATA_PER_SET][PADDED_SHARD];
        int tick = Math.min(referenceTick, ShredView.REFERENCE_TICK_MASK);
        for (int i = 0; i < DATA_PER_SET; i++) {
            shreds[i] = dataShred(data, i, payload, i == DATA_PER_SET - 1 ? tick | endFlags : tick);
            System.arraycopy(shreds[i], data.shardOffset(), shards[i], 0, data.shardLength());
        }
        GaloisKernel.fastest().multiplyAdd(PARITY, shards, DATA_PER_SET, parity, DATA_PER_SET, 0, PADDED_SHARD);
        for (int i = 0; i < DATA_PER_SET; i++) {
            shreds[DATA_PER_SET + i] = codeShred(code, i, parity[i]);
        }
        SignedSet set = seal(shreds, leader, tree, hasher);
        chainedRoot = set.root();
        nextIndex += DATA_PER_SET;
        return set;
    }

    /** Signs 64 shreds as they are, whatever they hold: a test's way to be a faulty leader. */
    public static SignedSet seal(List<byte[]> shreds, Signer leader) {
        byte[][] copies = shreds.stream().map(byte[]::clone).toArray(byte[][]::new);
        return seal(copies, leader, new MerkleTree(), new MerkleHasher());
    }

    private static SignedSet seal(byte[][] shreds, Signer leader, MerkleTree tree, MerkleHasher hasher) {
        tree.build(shreds, hasher);
        byte[] signature = leader.sign(tree.root());
        for (int leaf = 0; leaf < SHREDS_PER_SET; leaf++) {
            byte[] shred = shreds[leaf];
            System.arraycopy(signature, 0, shred, 0, signature.length);
            tree.writeProof(leaf, shred, ShredView.of(shred).variant().proofOffset());
        }
        return new SignedSet(List.of(shreds), tree.root().clone());
    }

    private byte[] dataShred(ShredVariant variant, int position, byte[] payload, int flags) {
        int from = Math.min(payload.length, position * variant.payloadCapacity());
        int length = Math.min(payload.length - from, variant.payloadCapacity());
        return header(variant, position)
                .putShort(ShredView.PARENT_DISTANCE_OFFSET, (short) (slot - parentSlot))
                .put(ShredView.FLAGS_OFFSET, (byte) flags)
                .putShort(ShredView.SIZE_OFFSET, (short) (ShredView.DATA_HEADER_LENGTH + length))
                .put(ShredView.DATA_HEADER_LENGTH, payload, from, length)
                .array();
    }

    private byte[] codeShred(ShredVariant variant, int position, byte[] shard) {
        return header(variant, position)
                .putShort(ShredView.DATA_COUNT_OFFSET, (short) DATA_PER_SET)
                .putShort(ShredView.CODE_COUNT_OFFSET, (short) DATA_PER_SET)
                .putShort(ShredView.POSITION_OFFSET, (short) position)
                .put(variant.shardOffset(), shard, 0, variant.shardLength())
                .array();
    }

    private ByteBuffer header(ShredVariant variant, int position) {
        return ByteBuffer.allocate(variant.length())
                .order(LITTLE_ENDIAN)
                .put(ShredView.VARIANT_OFFSET, (byte) variant.wireByte())
                .putLong(ShredView.SLOT_OFFSET, slot)
                .putInt(ShredView.INDEX_OFFSET, nextIndex + position)
                .putShort(ShredView.VERSION_OFFSET, (short) version)
                .putInt(ShredView.FEC_SET_INDEX_OFFSET, nextIndex)
                .put(variant.chainedRootOffset(), chainedRoot);
    }
}
