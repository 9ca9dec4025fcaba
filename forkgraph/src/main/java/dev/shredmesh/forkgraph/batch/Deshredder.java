package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns admitted shreds, in any order and however they came, into batches and blocks.
 *
 * <p>A batch is emitted once, from within the call that brings the last shred it needs. It needs all of its own data
 * shreds and, unless it opens the block, the shred that ends the batch before it: a start is never guessed. Sets join
 * only where the chained root of one is the root of the other, so two versions of a block never mix. A listener
 * that asks for them gets the transactions sooner still, from the {@link EarlyDecoder}.
 *
 * <p>One thread owns it. Once its tables have grown, it allocates for each slot and marker, and nothing for a shred, a
 * set or a batch of entries.
 */
public final class Deshredder implements ShredListener {
    /** Twice as far back as admission lets shreds in. */
    public static final int REMEMBERED_SLOTS = 2048;

    /** An {@link #outline} deshredder reads the payload of this many shreds at the start of each set. Markers fit. */
    private static final int OUTLINE_SHREDS = 4;

    /** How many FEC sets may wait for the rest of their batch: 10 s of mainnet, in 32 MB. */
    static final int MAX_WAITING_SETS = 1024;

    private static final int MAX_VERSIONS = 4;

    private static final BatchListener NOBODY = new BatchListener() {
        @Override
        public void onBatch(Batch batch) {}

        @Override
        public void onRetraction(Retraction retraction) {}
    };

    private final List<FecSet> run = new ArrayList<>();
    private final SlotTable slots;
    private final EarlyDecoder early;
    private final BatchAssembler batches;
    private final BlockAssembler blocks;
    private final BlockListener blockListener;
    private final Counter excessVersions;
    private final Counter brokenLinks;
    private ProgressListener progress = new ProgressListener() {};

    /**
     * With no batch listener it finds the same blocks for far less: it reads markers, and no entries.
     *
     * @param rememberedSlots a slot's batches are not emitted again until this many newer slots have come
     */
    public Deshredder(
            int rememberedSlots, @Nullable BatchListener batchListener, BlockListener blockListener, Metrics metrics) {
        this.early = new EarlyDecoder(batchListener == null ? NOBODY : batchListener, metrics);
        PagePool pages = new PagePool(
                MAX_WAITING_SETS,
                batchListener == null ? OUTLINE_SHREDS : ShredView.DATA_PER_SET,
                set -> early.retract(set, EarlyRetraction.Cause.INCOMPLETE));
        this.slots = new SlotTable(rememberedSlots, pages);
        this.batches = new BatchAssembler(pages, batchListener, early, blockListener, metrics);
        this.blocks = new BlockAssembler(blockListener, metrics);
        this.blockListener = blockListener;
        excessVersions = metrics.counter(
                "sof_stream_excess_version_shreds_total",
                "Shreds left out of batches because their FEC set had four versions already.");
        brokenLinks = metrics.counter(
                "sof_stream_broken_links_total",
                "FEC sets whose chained root matched no version of the set before them, which had come.");
    }

    public static Deshredder of(BatchListener batches, BlockListener blocks, Metrics metrics) {
        return new Deshredder(REMEMBERED_SLOTS, batches, blocks, metrics);
    }

    /** With no batch listener. */
    public static Deshredder outline(BlockListener blocks, Metrics metrics) {
        return new Deshredder(REMEMBERED_SLOTS, null, blocks, metrics);
    }

    /** How much of a shred {@link #of} reads, from its start. */
    public static int bytesRead(AdmittedShred admitted) {
        return admitted.shred().isData() ? ShredView.DATA_LENGTH : 0;
    }

    /** How much of a shred {@link #outline} reads, from its start. */
    public static int bytesReadInOutline(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        if (!shred.isData()) {
            return 0;
        }
        return shred.leaf() < OUTLINE_SHREDS ? ShredView.DATA_LENGTH : ShredView.DATA_HEADER_LENGTH;
    }

    /** Before the first shred. */
    public void reportTo(ProgressListener progress) {
        this.progress = progress;
    }

    public int rememberedSlots() {
        return slots.maxSlots;
    }

    /** How many distinct data shreds of the slot have come; 0 once it is forgotten. */
    public int shredsOf(long slot) {
        SlotSets sets = slots.find(slot);
        return sets == null ? 0 : sets.shreds;
    }

    /** Whether two versions of one of the slot's FEC sets have come; false once it is forgotten. */
    public boolean hasRivalVersions(long slot) {
        SlotSets sets = slots.find(slot);
        return sets != null && sets.hasRivalVersions;
    }

    /** Takes back the early transactions of the slot's open batches. One that becomes whole after all is still emitted. */
    public void stopWaitingFor(long slot) {
        SlotSets sets = slots.find(slot);
        if (sets != null) {
            early.retractBelow(sets, Integer.MAX_VALUE, EarlyRetraction.Cause.INCOMPLETE);
            sets.isGivenUp = true;
        }
    }

    /** Forgets every slot, since a new cluster will use their numbers again. */
    public void startOver() {
        slots.clear();
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        if (!shred.isData()) {
            return;
        }
        long arrivalNs = admitted.arrival().timeNs();
        SlotSets slot = slots.find(shred.slot());
        if (slot == null) {
            slot = slots.open(shred.slot());
            blockListener.onSlot(shred.slot(), shred.parentSlot(), arrivalNs);
            progress.onSlotStart(shred.slot(), shred.parentSlot(), arrivalNs);
        }
        FecSet set = setOf(slot, admitted);
        if (set == null || !set.add(admitted)) {
            return;
        }
        slot.shreds++;
        if (set.page != null) {
            set.page.put(shred);
        }
        early.onShred(slot, set, shred.isDataComplete(), arrivalNs);
        if (shred.leaf() == 0 && slot.at(set.position - 1) != null && slot.before(set) == null) {
            brokenLinks.increment();
        }
        if (shred.isLastInSlot()) {
            slot.ends.add(set);
        }
        if (set.isWhole() || shred.isDataComplete()) {
            readBatchesThrough(slot, set, arrivalNs);
            if (shred.isDataComplete()) {
                readBatchesAfter(slot, set, arrivalNs);
            }
            blocks.reportWholeBlocks(slot, progress);
        }
    }

    private @Nullable FecSet setOf(SlotSets slot, AdmittedShred admitted) {
        int position = admitted.shred().index() / ShredView.DATA_PER_SET;
        FecSet set = slot.find(position, admitted.root());
        if (set != null) {
            return set;
        }
        int versions = slot.versionsAt(position);
        if (versions == MAX_VERSIONS) {
            excessVersions.increment();
            return null;
        }
        if (versions > 0) {
            slot.hasRivalVersions = true;
            blockListener.onRivalVersion(slot.slot);
        }
        return slots.addSet(slot, admitted);
    }

    private void readBatchesThrough(SlotSets slot, FecSet set, long arrivalNs) {
        if (!set.isWhole()) {
            return;
        }
        if (!set.endsBatch) {
            readBatchesAfter(slot, set, arrivalNs);
        } else if (!set.isBatchRead && collectRun(slot, set)) {
            batches.assemble(slot, run, arrivalNs);
        }
    }

    private void readBatchesAfter(SlotSets slot, FecSet set, long arrivalNs) {
        for (FecSet next = slot.at(set.position + 1); next != null; next = next.rival) {
            if (next.follows(set)) {
                readBatchesThrough(slot, next, arrivalNs);
            }
        }
    }

    /** Walks back over whole sets. True if that reaches a known boundary. */
    private boolean collectRun(SlotSets slot, FecSet last) {
        run.clear();
        FecSet set = last;
        while (set.isWhole()) {
            run.add(set);
            if (set.position == 0) {
                return true;
            }
            set = slot.before(set);
            if (set == null || set.endsBatch) {
                return set != null;
            }
        }
        return false;
    }
}
