package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Finds the versions of a slot that have become whole, and works out their ids and parents. */
final class BlockAssembler {
    private final List<FecSet> chain = new ArrayList<>();
    private final BlockListener listener;
    private final Counter abandoned;

    BlockAssembler(BlockListener listener, Metrics metrics) {
        this.listener = listener;
        abandoned = metrics.counter("sof_stream_abandoned_blocks_total", "Blocks that their leader gave up.");
    }

    void reportWholeBlocks(SlotSets slot) {
        for (int i = 0; i < slot.ends.size(); i++) {
            FecSet end = slot.ends.get(i);
            if (!end.isBlockReported && collectChain(slot, end)) {
                end.isBlockReported = true;
                report(end);
            }
        }
    }

    private boolean collectChain(SlotSets slot, FecSet end) {
        chain.clear();
        for (FecSet set = end; set != null; set = slot.before(set)) {
            if (!set.isWhole() || (set.endsBatch && (!set.isBatchRead || set.isBatchLost))) {
                return false;
            }
            chain.add(set);
        }
        Collections.reverse(chain);
        return chain.get(0).position == 0;
    }

    private void report(FecSet end) {
        BlockRef parent = null;
        Marker.Footer footer = null;
        List<byte[]> roots = new ArrayList<>(chain.size());
        for (FecSet set : chain) {
            roots.add(set.root);
            if (set.marker instanceof Marker.Header header) {
                parent = header.parent();
            } else if (set.marker instanceof Marker.UpdateParent update) {
                parent = update.parent();
            } else if (set.marker instanceof Marker.Footer found) {
                footer = found;
            } else if (set.abandonsBlock && parent != null) {
                abandoned.increment();
                return;
            }
        }
        BlockId id;
        if (parent == null) {
            parent = new BlockRef(chain.get(0).parentSlot, BlockId.of(chain.get(0).chainedRoot));
            id = BlockId.of(end.root);
        } else {
            id = BlockId.ofSets(roots, parent.slot(), parent.id());
        }
        BlockRef claim = footer == null || footer.finality() == null
                ? null
                : footer.finality().block();
        listener.onBlock(new WholeBlock(new BlockRef(end.slot, id), parent, footer != null, claim));
    }
}
