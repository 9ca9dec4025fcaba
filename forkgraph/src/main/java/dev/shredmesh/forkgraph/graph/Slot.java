package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A slot's blocks, of which there is one unless its leader cheats, and what its partial shreds say of the parent. */
final class Slot {
    static final long UNKNOWN = -1;

    private static final int SLOTS_PER_LEADER = 4;

    final long number;
    final @Nullable Pubkey leader;
    /** Never empty. */
    final List<Vertex> blocks = new ArrayList<>(1);

    /** Where the cluster was when the slot's first shred came. */
    long heardAtSlot = UNKNOWN;

    long likelyParentSlot = UNKNOWN;

    @Nullable
    BlockId likelyParentId;

    boolean hasUpdatedParent;
    boolean hasRivalVersions;
    boolean hasUnnamedBlock;
    boolean isEvicted;

    // Of the certificates in its footers.
    int certificates;
    int awaitedVerdicts;
    /** Its leader's word counts for nothing here: a certificate was forged, or could not be queued. */
    boolean isDiscredited;

    Slot(long number, @Nullable Pubkey leader) {
        this.number = number;
        this.leader = leader;
        blocks.add(new Vertex(this));
    }

    /** The block of this id, or the one that has no id yet. With a null id, the only block. */
    @Nullable
    Vertex find(@Nullable BlockId id) {
        if (id == null) {
            return blocks.size() == 1 ? blocks.get(0) : null;
        }
        for (Vertex block : blocks) {
            if (block.id == null || block.id.equals(id)) {
                return block;
            }
        }
        return null;
    }

    /** Whether the likely parent can only be that of the slot's one block. */
    boolean hasLikelyParent() {
        return likelyParentSlot != UNKNOWN && !hasRivalVersions && blocks.size() == 1;
    }

    /** Whether its one block is whole but has no id that can be worked out, and so is taken for any that is named. */
    boolean isHeldUnnamed() {
        return hasUnnamedBlock && !hasRivalVersions;
    }

    /** A trusted feed needs no schedule. Without one, each run of four slots counts as a leader. */
    boolean hasLeaderOf(Slot that) {
        return (leader == null || that.leader == null)
                ? number / SLOTS_PER_LEADER == that.number / SLOTS_PER_LEADER
                : leader.equals(that.leader);
    }
}
