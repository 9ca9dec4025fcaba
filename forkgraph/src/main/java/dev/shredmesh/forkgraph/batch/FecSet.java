package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What has come of the data shreds under one Merkle root. Instances are reused, so that shreds make no garbage. */
final class FecSet {
    final byte[] root = new byte[MerkleTree.ROOT_LENGTH];
    /** This, the parent slot and the shred version are read from the set's first shred, and mean nothing until it has come. */
    final byte[] chainedRoot = new byte[MerkleTree.ROOT_LENGTH];

    long parentSlot;
    int shredVersion;
    long slot;
    /** The set's place in its slot: 0, 1, 2. */
    int position;

    boolean isVerified;
    boolean endsBatch;
    boolean endsSlot;
    /** Another version at the same position. */
    @Nullable
    FecSet rival;
    /** The payload, until the pool needs the room. */
    @Nullable
    Page page;

    /** The prefix that has read from this set, while its batch is open. */
    @Nullable
    Prefix prefix;
    /** A prefix comes into a set once at most. */
    boolean hasBeenJoined;
    /** Whether a batch begins here that should name the block's parent, and cannot be read. */
    boolean hidesParent;

    // These belong to the batch that this set ends.
    boolean isBatchRead;

    @Nullable
    BatchFault fault;

    boolean abandonsBlock;

    @Nullable
    Marker marker;

    boolean isBlockReported;

    private int received;

    FecSet reset(AdmittedShred first) {
        ShredView shred = first.shred();
        System.arraycopy(first.root(), 0, root, 0, root.length);
        slot = shred.slot();
        position = shred.index() / ShredView.DATA_PER_SET;
        isVerified = false;
        endsBatch = false;
        endsSlot = false;
        rival = null;
        page = null;
        isBatchRead = false;
        prefix = null;
        hasBeenJoined = false;
        hidesParent = false;
        fault = null;
        abandonsBlock = false;
        marker = null;
        isBlockReported = false;
        received = 0;
        return this;
    }

    /** False if this shred has come before. */
    boolean add(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        int bit = 1 << shred.leaf();
        if ((received & bit) != 0) {
            return false;
        }
        received |= bit;
        if (shred.leaf() == 0) {
            shred.buffer().getBytes(shred.chainedRootOffset(), chainedRoot);
            parentSlot = shred.parentSlot();
            shredVersion = shred.version();
        }
        isVerified |= admitted.isVerified();
        endsBatch |= shred.isDataComplete();
        endsSlot |= shred.isLastInSlot();
        return true;
    }

    boolean has(int leaf) {
        return (received & 1 << leaf) != 0;
    }

    boolean isWhole() {
        return received == -1;
    }

    /** Whether this set comes right after that one in one version of the block. */
    boolean follows(FecSet that) {
        return !that.endsSlot && Arrays.equals(chainedRoot, that.root);
    }

    int startIndex() {
        return position * ShredView.DATA_PER_SET;
    }
}
