package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.forkgraph.batch.WholeBlock;
import dev.shredmesh.wire.entry.BlockId;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One block of the graph: whole, or known only in part or by name. */
final class Vertex {
    final Slot slot;
    /** Null until the block is whole or something names it. */
    @Nullable
    BlockId id;
    /** Null until every data shred has come. */
    @Nullable
    WholeBlock whole;

    // The parent, once it is certain. The vertex is missing if it lies outside the window.
    long parentSlot = Slot.UNKNOWN;

    @Nullable
    Vertex parent;

    /** The parent is only what a part of the block shows, so no proof passes down to it. */
    boolean isParentPresumed;

    /** The last status announced. */
    @Nullable
    SlotStatus status;
    /** The highest slot of a descendant that counts as depth. */
    long reach = Slot.UNKNOWN;
    /** Whether it has a descendant from another leader. */
    boolean isEndorsed;
    /** Whether it is on the chain that listeners were last told of. */
    boolean isCanonical;

    Vertex(Slot slot) {
        this.slot = slot;
    }

    long number() {
        return slot.number;
    }

    boolean is(Status wanted) {
        return status != null && status.status() == wanted;
    }

    boolean isDecided() {
        return is(Status.FINALIZED) || is(Status.ORPHANED);
    }

    boolean hasFooter() {
        return whole != null && whole.hasFooter();
    }

    /** Of a block that has a status. */
    Grounds grounds() {
        SlotStatus last = Objects.requireNonNull(status);
        return new Grounds(last.evidence(), last.witnessSlot());
    }

    /** What the grounds for this block are worth for its parent. */
    Grounds passDown(Grounds grounds) {
        return isParentPresumed && grounds.evidence() == Evidence.CERTIFICATE
                ? new Grounds(Evidence.FOOTER, grounds.witnessSlot())
                : grounds;
    }

    Block toBlock() {
        return new Block(slot.number, id);
    }
}
