package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.entry.BlockRef;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongPredicate;

/**
 * Where a footer's certificate cannot be judged, its claim finalizes the block that it names once a different leader has
 * built on the footer's block. That leader has replayed the block and checked the certificate, so a false claim takes
 * two leaders. A cluster's only leader has all the stake, and needs no second.
 */
final class FooterRule {
    private final Window window;
    private final Verdicts verdicts;
    private final LongPredicate hasSoleLeader;

    FooterRule(Window window, Verdicts verdicts, LongPredicate hasSoleLeader) {
        this.hasSoleLeader = hasSoleLeader;
        this.window = window;
        this.verdicts = verdicts;
    }

    /** For a block that has become whole, or has got its parent. */
    void apply(Vertex top) {
        Deque<Vertex> carriers = new ArrayDeque<>();
        top.isEndorsed |= top.hasFooter() && hasSoleLeader.test(top.number());
        if (top.isEndorsed) {
            carriers.push(top);
        }
        Vertex child = top;
        while (child.parent != null
                && !child.parent.isEndorsed
                && (child.isEndorsed || !child.slot.hasLeaderOf(child.parent.slot))) {
            child = child.parent;
            child.isEndorsed = true;
            carriers.push(child);
        }
        carriers.forEach(this::acceptClaimOf);
    }

    /** For a slot whose claims may have waited for a verdict. */
    void reconsider(Slot slot) {
        slot.blocks.stream().filter(block -> block.isEndorsed).toList().forEach(this::acceptClaimOf);
    }

    private void acceptClaimOf(Vertex carrier) {
        BlockRef claim = carrier.whole == null ? null : carrier.whole.claim();
        if (claim == null || carrier.slot.awaitedVerdicts > 0 || carrier.slot.isDiscredited) {
            return;
        }
        if (contradictsAncestry(carrier, claim)) {
            verdicts.refuse();
            return;
        }
        Vertex claimed = window.name(claim.slot(), claim.id());
        if (claimed != null) {
            verdicts.finalizeChain(claimed, new Grounds(Evidence.FOOTER, carrier.number()));
        }
    }

    /** A block descends from what it calls final. Where its ancestors are missing, it is believed. */
    private static boolean contradictsAncestry(Vertex carrier, BlockRef claim) {
        Vertex block = carrier;
        while (block.number() > claim.slot() && block.parent != null) {
            block = block.parent;
        }
        return block.number() == claim.slot()
                ? block == carrier || (block.id != null && !block.id.equals(claim.id()))
                : block.number() < claim.slot();
    }
}
