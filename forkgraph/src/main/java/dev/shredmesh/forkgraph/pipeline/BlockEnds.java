package dev.shredmesh.forkgraph.pipeline;

import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.batch.ProgressListener;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.BlockEnd.Outcome;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gives one {@link BlockEnd} to each slot of which a shred came, and to each block that is confirmed or finalized.
 *
 * <p>A block that does not become whole is given up once its slot has had no new shred for the patience. That time runs only
 * after the cluster has been seen to move on, so a blackout does not count. It begins again whenever a block
 * between it and where the cluster then was becomes whole, since repair takes the newest first. The deshredder's thread owns this.
 */
final class BlockEnds implements ProgressListener {
    /** A leader may send its four slots in any order. */
    private static final int PASSED_AFTER_SLOTS = 4;

    /** For a block from before all that came, which repair does not ask for. */
    private static final long SHORT_PATIENCE_NS = TimeUnit.MILLISECONDS.toNanos(500);

    private static final long SWEEP_PERIOD_NS = TimeUnit.MILLISECONDS.toNanos(250);

    private final Map<Long, Account> byArrival = new LinkedHashMap<>();
    /** Also slots that have had their end: a second version may have left early transactions to take back. */
    private final NavigableMap<Long, Account> waiting = new TreeMap<>();

    private final Deshredder deshredder;
    private final long patienceNs;
    private final ContentListener listener;
    private final EnumCounters<Outcome> ends;
    private final Counter late;
    private long lowestSlot = Long.MAX_VALUE;
    private long highestSlot;
    private long nowNs;
    private long sweptNs;

    /** What has been said of one slot, and what is owed. */
    private final class Account {
        final long slot;
        final List<BlockEnd> ends = new ArrayList<>(1);
        final List<BlockId> owed = new ArrayList<>(1);
        boolean hasVerdict;
        boolean isPassed;
        /** The highest slot when this one was passed. */
        long backlogEnd;

        int shreds;
        long quietSinceNs;

        Account(long slot) {
            this.slot = slot;
        }

        /** An end without an id is about every version if it says "incomplete", or if the slot's only block came whole. */
        @Nullable
        BlockEnd endOf(@Nullable BlockId id) {
            for (BlockEnd end : ends) {
                BlockId named = end.block().id();
                if (named == null ? coversAnyId(end.outcome()) : named.equals(id)) {
                    return end;
                }
            }
            return null;
        }

        private boolean coversAnyId(Outcome outcome) {
            return outcome == Outcome.INCOMPLETE
                    || (outcome != Outcome.ABANDONED && !deshredder.hasRivalVersions(slot));
        }
    }

    /** Listens to the deshredder from now on. */
    BlockEnds(Deshredder deshredder, Duration patience, ContentListener listener, Metrics metrics, long nowNs) {
        this.deshredder = deshredder;
        this.patienceNs = patience.toNanos();
        this.listener = listener;
        this.nowNs = nowNs;
        sweptNs = nowNs;
        ends = metrics.counters(
                "sof_stream_block_ends_total",
                "Blocks whose transactions were all out, or never would be.",
                "outcome",
                Outcome.class);
        late = metrics.counter(
                "sof_stream_late_blocks_total",
                "Blocks that became whole after they had been reported as incomplete: raise SOF_BLOCK_PATIENCE_MS.");
        deshredder.reportTo(this);
    }

    @Override
    public void onSlotStart(long slot, long parentSlot, long arrivalNs) {
        lowestSlot = Math.min(lowestSlot, slot);
        highestSlot = Math.max(highestSlot, slot);
        await(accountOf(slot));
        listener.onSlotStart(new SlotStart(slot, parentSlot, arrivalNs));
    }

    @Override
    public void onWhole(long slot, @Nullable BlockId id, boolean isIntact) {
        Account account = accountOf(slot);
        for (Account older : waiting.headMap(slot).values()) {
            older.quietSinceNs = slot <= older.backlogEnd ? nowNs : older.quietSinceNs;
        }
        if (account.endOf(id) == null) {
            end(account, id, isIntact ? Outcome.COMPLETE : Outcome.UNDECODABLE);
        } else {
            late.increment();
        }
    }

    @Override
    public void onAbandoned(long slot) {
        Account account = accountOf(slot);
        if (account.endOf(null) == null) {
            end(account, null, Outcome.ABANDONED);
        }
    }

    /** Finality may name a block of which nothing has come, or another version than the one that came. */
    void onSlotStatus(SlotStatus status) {
        if (status.status() != Status.CONFIRMED && status.status() != Status.FINALIZED) {
            return;
        }
        Account account = accountOf(status.slot());
        BlockId id = status.block().id();
        account.hasVerdict = true;
        if (id != null && account.endOf(id) == null && !account.owed.contains(id)) {
            account.owed.add(id);
            await(account);
        } else if (account.ends.isEmpty()) {
            await(account);
        }
    }

    /** Tells the time, and gives up what has waited too long. Call it on every duty cycle. */
    void poll(long nowNs) {
        this.nowNs = nowNs;
        if (nowNs - sweptNs >= SWEEP_PERIOD_NS) {
            sweptNs = nowNs;
            waiting.values().removeIf(this::giveUpIfDue);
        }
    }

    /** Gives up every block that is open, and forgets all slots, since their numbers will come again. */
    void startOver() {
        waiting.values().forEach(this::giveUp);
        waiting.clear();
        byArrival.clear();
        lowestSlot = Long.MAX_VALUE;
        highestSlot = 0;
    }

    private Account accountOf(long slot) {
        Account account = byArrival.get(slot);
        if (account == null) {
            if (byArrival.size() == deshredder.rememberedSlots()) {
                forget(byArrival.values().iterator().next());
            }
            account = new Account(slot);
            byArrival.put(slot, account);
        }
        return account;
    }

    private void forget(Account account) {
        byArrival.remove(account.slot);
        if (waiting.remove(account.slot) != null) {
            giveUp(account);
        }
    }

    private void await(Account account) {
        account.quietSinceNs = nowNs;
        waiting.put(account.slot, account);
    }

    private boolean giveUpIfDue(Account account) {
        int shreds = deshredder.shredsOf(account.slot);
        if (shreds != account.shreds || !account.isPassed) {
            account.shreds = shreds;
            account.quietSinceNs = nowNs;
        }
        if (!account.isPassed) {
            account.isPassed = account.hasVerdict || highestSlot - account.slot >= PASSED_AFTER_SLOTS;
            account.backlogEnd = highestSlot;
        }
        boolean isDue = nowNs - account.quietSinceNs >= (account.slot < lowestSlot ? SHORT_PATIENCE_NS : patienceNs);
        if (isDue) {
            giveUp(account);
        }
        return isDue;
    }

    private void giveUp(Account account) {
        deshredder.stopWaitingFor(account.slot);
        while (!account.owed.isEmpty()) {
            end(account, account.owed.get(0), Outcome.INCOMPLETE);
        }
        if (account.ends.isEmpty()) {
            end(account, null, Outcome.INCOMPLETE);
        }
    }

    private void end(Account account, @Nullable BlockId id, Outcome outcome) {
        BlockEnd end = new BlockEnd(new Block(account.slot, id), outcome);
        account.ends.add(end);
        account.owed.removeIf(owed -> account.endOf(owed) != null);
        ends.increment(outcome);
        listener.onBlockEnd(end);
    }
}
