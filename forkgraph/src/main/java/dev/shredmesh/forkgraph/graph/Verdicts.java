package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The one place where statuses change. It moves them forwards only, and keeps all finalized blocks on one chain: evidence
 * against an earlier verdict is counted and refused.
 */
final class Verdicts {
    private final Window window;
    private final ForkListener listener;
    private final BlockExchange blocks;
    private final EnumCounters<Status> transitions;
    private final Counter contradictions;

    Verdicts(Window window, ForkListener listener, BlockExchange blocks, Metrics metrics) {
        this.blocks = blocks;
        this.window = window;
        this.listener = listener;
        transitions = metrics.counters(
                "sof_fork_transitions_total", "Blocks that reached each status.", "status", Status.class);
        contradictions = metrics.counter(
                "sof_fork_contradictions_total",
                "Evidence of finality that was refused, being against a finalized block or its own block's ancestry.");
    }

    void process(Vertex block) {
        Grounds against = groundsAgainst(block);
        if (against != null) {
            orphan(block, against);
        } else if (block.status == null) {
            announce(block, Status.PROCESSED, new Grounds(Evidence.SHREDS, block.number()));
        }
    }

    void confirm(Vertex block, Grounds grounds) {
        if ((block.status == null || block.is(Status.PROCESSED)) && groundsAgainst(block) == null) {
            announce(block, Status.CONFIRMED, grounds);
        }
    }

    /** The block and its ancestors, oldest first. */
    void finalizeChain(Vertex top, Grounds grounds) {
        Deque<Map.Entry<Vertex, Grounds>> chain = new ArrayDeque<>();
        Grounds passed = grounds;
        for (Vertex block = top;
                block != null && !block.slot.isEvicted && !block.is(Status.FINALIZED);
                block = block.parent) {
            if (block.is(Status.ORPHANED) || groundsAgainst(block) != null) {
                refuse();
                return;
            }
            chain.push(Map.entry(block, passed));
            passed = block.passDown(passed);
        }
        chain.forEach(next -> finalizeBlock(next.getKey(), next.getValue()));
    }

    void refuse() {
        contradictions.increment();
    }

    /** In slot order, so that a block follows its parent in the same pass. */
    void orphanRuledOut() {
        for (Iterator<Slot> slots = window.undecided.values().iterator(); slots.hasNext(); ) {
            boolean isDecided = true;
            for (Vertex block : slots.next().blocks) {
                Grounds against = block.isDecided() ? null : groundsAgainst(block);
                if (against != null) {
                    orphan(block, against);
                }
                isDecided &= block.isDecided();
            }
            if (isDecided) {
                slots.remove();
            }
        }
    }

    private void finalizeBlock(Vertex block, Grounds grounds) {
        confirm(block, grounds);
        window.finalized.put(block.number(), block);
        announce(block, Status.FINALIZED, grounds);
        if (block.whole == null
                && block.id != null
                && !block.slot.isHeldUnnamed()
                && grounds.evidence() != Evidence.DEPTH) {
            blocks.onWanted(new BlockRef(block.number(), block.id));
        }
    }

    private void orphan(Vertex block, Grounds grounds) {
        if (!block.isDecided()) {
            announce(block, Status.ORPHANED, grounds);
        }
    }

    /** Why the block cannot be on the finalized chain, or null if it can. */
    private @Nullable Grounds groundsAgainst(Vertex block) {
        if (block.parent != null && block.parent.is(Status.ORPHANED)) {
            return block.parent.grounds();
        }
        Map.Entry<Long, Vertex> above = window.finalized.ceilingEntry(block.number());
        if (above != null && above.getValue() != block && takesPlace(above.getValue(), block.number())) {
            return above.getValue().grounds();
        }
        Map.Entry<Long, Vertex> below = window.finalized.lowerEntry(block.number());
        return below != null && takesPlace(block, below.getKey())
                ? below.getValue().grounds()
                : null;
    }

    /** Whether the block is in that slot, or is known to skip it. The slot is not above the block's. */
    private static boolean takesPlace(Vertex block, long slot) {
        return block.number() == slot || (block.parentSlot != Slot.UNKNOWN && block.parentSlot < slot);
    }

    private void announce(Vertex block, Status status, Grounds grounds) {
        OptionalLong parentSlot =
                block.parentSlot == Slot.UNKNOWN ? OptionalLong.empty() : OptionalLong.of(block.parentSlot);
        block.status = new SlotStatus(block.toBlock(), parentSlot, status, grounds.evidence(), grounds.witnessSlot());
        transitions.increment(status);
        listener.onSlotStatus(block.status);
    }
}
