package dev.shredmesh.repair.client;

import dev.shredmesh.repair.block.HeldBlocks;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.shred.Arrival;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.agrona.concurrent.ManyToOneConcurrentArrayQueue;

/**
 * The finalized blocks that are not whole here. Repair by slot goes first, since every server speaks it and it needs no
 * proofs. A block is asked for by its id once that has brought another version, or keeps missing.
 */
public final class WantedBlocks {
    private static final int CAPACITY = 1024;

    private final ManyToOneConcurrentArrayQueue<BlockRef> inbox = new ManyToOneConcurrentArrayQueue<>(CAPACITY);
    private final NavigableMap<Long, BlockGaps> bySlot = new TreeMap<>();
    private final HeldBlocks held;
    private final ShredCache.Reader cache;
    private final DatagramHandler admission;
    private final EnumCounters<Outcome> outcomes;
    private final Counter drops;

    enum Outcome {
        FETCHED,
        ABANDONED
    }

    /**
     * @param cache for the client's thread
     * @param admission takes each shred that is proven to be of a wanted block: see {@link Arrival#isOfFinalBlock}
     */
    public WantedBlocks(HeldBlocks held, ShredCache.Reader cache, DatagramHandler admission, Metrics metrics) {
        this.admission = admission;
        this.held = held;
        this.cache = cache;
        this.outcomes = outcomes(metrics);
        this.drops = drops(metrics);
    }

    static EnumCounters<Outcome> outcomes(Metrics metrics) {
        return metrics.counters(
                "sof_repair_blocks_total", "Finalized blocks that were asked for by id.", "outcome", Outcome.class);
    }

    static Counter drops(Metrics metrics) {
        return metrics.counter(
                "sof_repair_block_drops_total", "Finalized blocks that the repair client was too busy to hear of.");
    }

    /** One other thread may call it. It does not block. */
    public void want(BlockRef block) {
        if (!inbox.offer(block)) {
            drops.increment();
        }
    }

    /** Hands over the blocks that are due, newest first, for as long as {@code ask} returns true. */
    void askEach(Gaps slots, long settleNs, long nowNs, Predicate<BlockGaps> ask) {
        inbox.drain(
                block -> bySlot.putIfAbsent(block.slot(), new BlockGaps(block, cache, admission, nowNs + settleNs)));
        while (bySlot.size() > CAPACITY) {
            close(bySlot.pollFirstEntry().getValue(), Outcome.ABANDONED);
        }
        for (Iterator<BlockGaps> open = bySlot.descendingMap().values().iterator(); open.hasNext(); ) {
            BlockGaps next = open.next();
            boolean isWhole = held.find(next.block) != null || next.refresh(nowNs);
            if (isWhole || next.block.slot() < slots.floor() || next.patience.isSpent(true)) {
                close(next, isWhole ? Outcome.FETCHED : Outcome.ABANDONED);
                open.remove();
            } else if (!next.hasBegun() && slots.isHopeful(next.block.slot())) {
                next.dueNs = nowNs + settleNs;
            } else if (nowNs - next.dueNs >= 0 && !ask.test(next)) {
                return;
            }
        }
    }

    void clear() {
        inbox.clear();
        bySlot.clear();
    }

    private void close(BlockGaps block, Outcome outcome) {
        if (block.hasBegun()) {
            outcomes.increment(outcome);
        }
    }
}
