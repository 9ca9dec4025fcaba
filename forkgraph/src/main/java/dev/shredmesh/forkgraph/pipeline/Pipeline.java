package dev.shredmesh.forkgraph.pipeline;

import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.graph.ForkGraph;
import dev.shredmesh.forkgraph.graph.ForkListener;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Shreds in; transactions, batches, block ends and statuses out. One thread owns it, and tells it the time. */
public final class Pipeline implements ShredListener {
    private final ForkGraph graph;
    private final Deshredder deshredder;
    private final @Nullable BlockEnds ends;

    /**
     * How long things are waited for and remembered.
     *
     * @param patience a block is given up when its slot has had no new shred for this long
     */
    public record Limits(int rememberedSlots, Duration patience) {
        /** Repair gives a slot up after about 30 s without progress, and may ask for 30 s more by block id. */
        public static final Limits DEFAULT = new Limits(Deshredder.REMEMBERED_SLOTS, Duration.ofSeconds(65));
    }

    /** With no content listener it reads only what {@link Deshredder#outline} reads. */
    public Pipeline(
            Function<ForkListener, ForkGraph> newGraph,
            ForkListener statuses,
            @Nullable ContentListener contents,
            Limits limits,
            Metrics metrics,
            long nowNs) {
        graph = newGraph.apply(new StatusTap(statuses));
        deshredder = new Deshredder(limits.rememberedSlots(), contents, graph, metrics);
        ends = contents == null ? null : new BlockEnds(deshredder, limits.patience(), contents, metrics, nowNs);
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        deshredder.onShred(admitted);
    }

    /** After each burst of shreds, and now and then without one. True if the graph has changed. */
    public boolean settle(long nowNs) {
        if (ends != null) {
            ends.poll(nowNs);
        }
        return graph.settle();
    }

    /** The cluster is a new one. Ends every open block, and forgets all slots. */
    public void startOver() {
        if (ends != null) {
            ends.startOver();
        }
        deshredder.startOver();
        graph.startOver();
    }

    public ForkGraph graph() {
        return graph;
    }

    private final class StatusTap implements ForkListener {
        private final ForkListener next;

        StatusTap(ForkListener next) {
            this.next = next;
        }

        @Override
        public void onSlotStatus(SlotStatus status) {
            next.onSlotStatus(status);
            if (ends != null) {
                ends.onSlotStatus(status);
            }
        }

        @Override
        public void onReorg(Reorg reorg) {
            next.onReorg(reorg);
        }
    }
}
