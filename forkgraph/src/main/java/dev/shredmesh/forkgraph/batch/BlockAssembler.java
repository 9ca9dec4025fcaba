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
    private final Counter unnamed;

    BlockAssembler(BlockListener listener, Metrics metrics) {
        this.listener = listener;
        abandoned = metrics.counter("sof_stream_abandoned_blocks_total", "Blocks that their leader gave up.");
        unnamed = metrics.counter(
                "sof_stream_unnamed_blocks_total",
                "Whole blocks that got no id and no status, because their Header or UpdateParent could not be read.");
    }

    void reportWholeBlocks(SlotSets slot, ProgressListener progress) {
        for (int i = 0; i < slot.ends.size(); i++) {
            FecSet end = slot.ends.get(i);
            if (!end.isBlockReported && collectChain(slot, end)) {
                end.isBlockReported = true;
                report(end, progress);
            }
        }
    }

    private boolean collectChain(SlotSets slot, FecSet end) {
        chain.clear();
        for (FecSet set = end; set != null; set = slot.before(set)) {
            if (!set.isWhole() || (set.endsBatch && (!set.isBatchRead || set.fault == BatchFault.EVICTED))) {
                return false;
            }
            chain.add(set);
        }
        Collections.reverse(chain);
        return chain.get(0).position == 0;
    }

    private void report(FecSet end, ProgressListener progress) {
        BlockRef parent = null;
        Marker.Footer footer = null;
        boolean isParentHidden = false;
        boolean isIntact = true;
        for (FecSet set : chain) {
            isParentHidden |= set.hidesParent;
            isIntact &= set.fault == null;
            if (set.marker instanceof Marker.Header header) {
                parent = header.parent();
            } else if (set.marker instanceof Marker.UpdateParent update) {
                parent = update.parent();
                isIntact = true;
            } else if (set.marker instanceof Marker.Footer found) {
                footer = found;
            } else if (set.abandonsBlock && (parent != null || isParentHidden)) {
                abandoned.increment();
                progress.onAbandoned(end.slot);
                return;
            }
        }
        if (isParentHidden) {
            unnamed.increment();
            progress.onWhole(end.slot, null, isIntact);
            listener.onUnnamedBlock(end.slot);
            return;
        }
        BlockRef block;
        if (parent == null) {
            parent = new BlockRef(chain.get(0).parentSlot, BlockId.of(chain.get(0).chainedRoot));
            block = new BlockRef(end.slot, BlockId.of(end.root));
        } else {
            List<byte[]> roots = chain.stream().map(set -> set.root).toList();
            block = new BlockRef(end.slot, BlockId.ofSets(roots, parent.slot(), parent.id()));
            listener.onSets(block, parent, roots);
        }
        progress.onWhole(end.slot, block.id(), isIntact);
        BlockRef claim = footer == null || footer.finality() == null
                ? null
                : footer.finality().block();
        listener.onBlock(new WholeBlock(block, parent, footer != null, claim));
    }
}
