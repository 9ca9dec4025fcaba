package dev.shredmesh.forkgraph.graph;

import java.util.ArrayDeque;
import java.util.Deque;

/** Where blocks have no footers: a block is confirmed, and then finalized, by a descendant so many slots later. */
final class DepthRule {
    private final ForkSettings settings;
    private final Verdicts verdicts;

    DepthRule(ForkSettings settings, Verdicts verdicts) {
        this.settings = settings;
        this.verdicts = verdicts;
    }

    /** Hands the depth of a block that has become whole, or has got its parent, down to its ancestors. */
    void apply(Vertex top) {
        long reach = top.whole == null ? top.reach : Math.max(top.reach, top.number());
        if (reach == Slot.UNKNOWN) {
            return;
        }
        Grounds grounds = new Grounds(Evidence.DEPTH, reach);
        Deque<Vertex> deepEnough = new ArrayDeque<>();
        for (Vertex block = top; block != null && isOpen(block); block = block.parent) {
            block.reach = Math.max(block.reach, reach);
            if (reach - block.number() >= settings.finalizedDepthSlots()) {
                verdicts.finalizeChain(block, grounds);
                break;
            }
            if (reach - block.number() >= settings.confirmedDepthSlots() && !block.is(Status.CONFIRMED)) {
                deepEnough.push(block);
            }
        }
        deepEnough.forEach(block -> verdicts.confirm(block, grounds));
    }

    /** Depth passes through an orphan, as it would have done had it come before the verdict. */
    private static boolean isOpen(Vertex block) {
        return !block.hasFooter() && !block.is(Status.FINALIZED) && !block.slot.isEvicted;
    }
}
