package dev.shredmesh.forkgraph.graph;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Follows the highest whole block that is not orphaned, and tells of each change of branch. */
final class CanonicalChain {
    private final Window window;
    private final ForkListener listener;
    private final Counter reorgs;
    private @Nullable Vertex tip;
    private long lowestLinkedSlot = Long.MAX_VALUE;

    CanonicalChain(Window window, ForkListener listener, Metrics metrics) {
        this.window = window;
        this.listener = listener;
        reorgs = metrics.counter("sof_fork_reorgs_total", "Moves of the tip to another branch.");
    }

    @Nullable
    Vertex tip() {
        return tip;
    }

    /** The block has got its parent, so the chain may now reach further down. */
    void onLinked(Vertex block) {
        lowestLinkedSlot = Math.min(lowestLinkedSlot, block.number());
    }

    /**
     * Blocks below a missing slot are presumed to stay on the chain. If the slot comes and proves otherwise, the reorg
     * is told then.
     */
    void follow() {
        tip = bestTip();
        List<Vertex> chain = new ArrayList<>();
        for (Vertex block = tip; block != null; block = window.likelyParent(block)) {
            chain.add(block);
            if (block.isCanonical && block.is(Status.FINALIZED) && block.number() < lowestLinkedSlot) {
                break;
            }
        }
        lowestLinkedSlot = Long.MAX_VALUE;
        if (chain.isEmpty()) {
            return;
        }
        Collections.reverse(chain);
        List<Block> detached = detachAllBut(chain);
        chain.forEach(block -> block.isCanonical = true);
        if (!detached.isEmpty()) {
            announce(chain, detached);
        }
    }

    private @Nullable Vertex bestTip() {
        for (Slot slot : window.slots.descendingMap().values()) {
            // Of two versions the lower id wins, so that the order of arrival does not matter.
            Optional<Vertex> best = slot.blocks.stream()
                    .filter(block -> block.isDecided() ? block.is(Status.FINALIZED) : block.whole != null)
                    .min(Comparator.comparingLong(block -> block.id == null ? 0 : block.id.word0()));
            if (best.isPresent()) {
                return best.get();
            }
        }
        return null;
    }

    private List<Block> detachAllBut(List<Vertex> chain) {
        List<Block> detached = new ArrayList<>();
        int next = 0;
        for (Slot slot : window.slots.tailMap(chain.get(0).number(), true).values()) {
            Vertex kept = next < chain.size() && chain.get(next).slot == slot ? chain.get(next++) : null;
            for (Vertex block : slot.blocks) {
                if (block.isCanonical && block != kept) {
                    block.isCanonical = false;
                    detached.add(block.toBlock());
                }
            }
        }
        return detached;
    }

    private void announce(List<Vertex> chain, List<Block> detached) {
        Block ancestor = null;
        List<Block> attached = new ArrayList<>();
        for (Vertex block : chain) {
            if (block.number() < detached.get(0).slot()) {
                ancestor = block.toBlock();
            } else {
                attached.add(block.toBlock());
            }
        }
        reorgs.increment();
        listener.onReorg(new Reorg(ancestor, List.copyOf(detached), List.copyOf(attached)));
    }
}
