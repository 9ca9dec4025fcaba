package dev.shredmesh.node.feature.stream;

import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.BlockState;
import dev.shredmesh.forkgraph.graph.Evidence;
import dev.shredmesh.forkgraph.graph.ForkGraph;
import dev.shredmesh.forkgraph.graph.ForkListener;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.wire.metric.Metrics;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the status and the gauges say of the fork graph. The stream thread writes it, and any thread reads. */
final class ForkReport implements ForkListener {
    private static final int SLOTS_SHOWN = 16;
    private static final int REORGS_SHOWN = 4;
    private static final int MAX_SLOTS_LISTED = 32;

    private final ForkListener next;
    private final ArrayDeque<ReorgRow> reorgs = new ArrayDeque<>();
    private @Nullable SlotStatus confirmed;
    private @Nullable SlotStatus finalized;
    private long orphanCount;
    private long reorgCount;
    private volatile Snapshot snapshot = new Snapshot(null, null, null, 0, 0, 0, List.of(), List.of());

    /** The {@code forks} section. */
    record Section(
            @Nullable Long tipSlot,
            @Nullable Long confirmedSlot,
            @Nullable Long finalizedSlot,
            @Nullable Evidence finalizedBy,
            int trackedSlots,
            long orphanedBlocks,
            long reorgs,
            List<BlockRow> recentBlocks,
            List<ReorgRow> recentReorgs) {}

    record BlockRow(
            long slot,
            @Nullable Long parentSlot,
            @Nullable Status status,
            @Nullable Evidence evidence,
            boolean whole,
            boolean canonical,
            @Nullable String blockId) {
        static BlockRow of(BlockState state) {
            SlotStatus last = state.status();
            return new BlockRow(
                    state.block().slot(),
                    state.parentSlot().isPresent() ? state.parentSlot().getAsLong() : null,
                    last == null ? null : last.status(),
                    last == null ? null : last.evidence(),
                    state.isWhole(),
                    state.isCanonical(),
                    Objects.toString(state.block().id(), null));
        }
    }

    record ReorgRow(@Nullable Long commonAncestor, List<Long> detached, List<Long> attached) {}

    /** Left raw, so that base58 and the like are paid for only by who asks. */
    private record Snapshot(
            @Nullable Block tip,
            @Nullable SlotStatus confirmed,
            @Nullable SlotStatus finalized,
            int slots,
            long orphans,
            long reorgCount,
            List<BlockState> blocks,
            List<ReorgRow> reorgs) {}

    ForkReport(ForkListener next, Metrics metrics) {
        this.next = next;
        String name = "sof_fork_slot";
        String help = "The tip, and the highest confirmed and finalized slots; 0 before there is one.";
        metrics.gauge(name, help, () -> orZero(slotOf(snapshot.tip)), "status", "processed");
        metrics.gauge(name, help, () -> orZero(slotOf(snapshot.confirmed)), "status", "confirmed");
        metrics.gauge(name, help, () -> orZero(slotOf(snapshot.finalized)), "status", "finalized");
        metrics.gauge("sof_fork_tracked_slots", "Slots in the fork graph.", () -> snapshot.slots);
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        next.onSlotStatus(status);
        switch (status.status()) {
            case CONFIRMED -> confirmed = higher(confirmed, status);
            case FINALIZED -> finalized = higher(finalized, status);
            case ORPHANED -> orphanCount++;
            case PROCESSED -> {}
        }
    }

    @Override
    public void onReorg(Reorg reorg) {
        next.onReorg(reorg);
        reorgCount++;
        reorgs.addFirst(
                new ReorgRow(slotOf(reorg.commonAncestor()), slotsOf(reorg.detached()), slotsOf(reorg.attached())));
        if (reorgs.size() > REORGS_SHOWN) {
            reorgs.removeLast();
        }
    }

    void publish(ForkGraph graph) {
        confirmed = unlessAhead(confirmed, graph);
        finalized = unlessAhead(finalized, graph);
        snapshot = new Snapshot(
                graph.tip(),
                confirmed,
                finalized,
                graph.slotCount(),
                orphanCount,
                reorgCount,
                graph.newest(SLOTS_SHOWN),
                List.copyOf(reorgs));
    }

    Section section() {
        Snapshot now = snapshot;
        return new Section(
                slotOf(now.tip),
                slotOf(now.confirmed),
                slotOf(now.finalized),
                now.finalized == null ? null : now.finalized.evidence(),
                now.slots,
                now.orphans,
                now.reorgCount,
                now.blocks.stream().map(BlockRow::of).toList(),
                now.reorgs);
    }

    /** A status above all that the graph holds is from before it started over. */
    private static @Nullable SlotStatus unlessAhead(@Nullable SlotStatus status, ForkGraph graph) {
        return status == null || status.slot() > graph.highestSlot() ? null : status;
    }

    private static SlotStatus higher(@Nullable SlotStatus known, SlotStatus status) {
        return known == null || status.slot() > known.slot() ? status : known;
    }

    private static @Nullable Long slotOf(@Nullable SlotStatus status) {
        return status == null ? null : status.slot();
    }

    private static @Nullable Long slotOf(@Nullable Block block) {
        return block == null ? null : block.slot();
    }

    private static List<Long> slotsOf(List<Block> blocks) {
        return blocks.stream().limit(MAX_SLOTS_LISTED).map(Block::slot).toList();
    }

    private static double orZero(@Nullable Long slot) {
        return slot == null ? 0 : slot.doubleValue();
    }
}
