package dev.shredmesh.node.feature.grpc.update;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Counter;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.concurrent.EpochNanoClock;

/**
 * Turns a plugin's events into updates. Finality can overtake repair, so a commitment waits until its block has ended.
 * Later ones wait behind it, to keep the chain's order, but only for a few seconds: the block may never become whole.
 */
public final class Sequencer implements Plugin {
    /** Bounds the commitments that wait. Every block ends in bounded time, so only a lost event can reach it. */
    private static final int MAX_HELD = 2 * Deshredder.REMEMBERED_SLOTS;

    private static final int SECONDS_IN_ORDER = 3;

    private final Long2ObjectHashMap<Bank> banks = new Long2ObjectHashMap<>();
    private final Queue<Long> slotsByAge = new ArrayDeque<>();
    private final Queue<Held> held = new ArrayDeque<>();
    /** Those that later ones no longer wait for. */
    private final Queue<SlotStatus> overdue = new ArrayDeque<>();

    private final Pen pen;
    private final Overtakers.Budget overtakers;
    private long seconds;

    private record Held(SlotStatus status, long sinceSecond) {}

    /** An update is valid only during the sink's call. */
    public Sequencer(EpochNanoClock clock, Consumer<Update> sink) {
        this(clock, sink, new Counter());
    }

    /** {@code unkept} counts the transactions that could not be kept for an UpdateParent. */
    public Sequencer(EpochNanoClock clock, Consumer<Update> sink, Counter unkept) {
        overtakers = new Overtakers.Budget(unkept);
        pen = new Pen(clock, sink);
    }

    @Override
    public void onSlotStart(SlotStart start) {
        bankOf(start.slot()).start(start.parentSlot());
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        bankOf(batch.slot()).onTransaction(batch, index, transaction);
    }

    @Override
    public void onEarlyRetraction(EarlyRetraction retraction) {
        bankOf(retraction.slot()).onEarlyRetraction(retraction);
    }

    @Override
    public void onBatch(Batch batch) {
        bankOf(batch.slot()).onBatch(batch);
    }

    @Override
    public void onRetraction(Retraction retraction) {
        bankOf(retraction.slot()).onRetraction(retraction);
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        Bank bank = bankOf(end.slot());
        Bank parent = banks.get(bank.parentSlot());
        bank.onEnd(end, parent == null ? "" : parent.blockhash());
        overdue.removeIf(this::commitIfEnded);
        release();
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        if (status.status() == Status.CONFIRMED || status.status() == Status.FINALIZED) {
            held.add(new Held(status, seconds));
            release();
        }
    }

    public void onSecond() {
        seconds++;
        release();
    }

    /** Events were lost, perhaps the end of a block that was open: no commitment may wait for that. */
    public void stopWaiting() {
        banks.values().forEach(Bank::giveUp);
        overdue.removeIf(this::commitIfEnded);
        release();
    }

    /** The slots start again. */
    public void forget() {
        banks.values().forEach(Bank::giveUp);
        banks.clear();
        slotsByAge.clear();
        held.clear();
        overdue.clear();
    }

    private void release() {
        for (Held next = held.peek(); next != null; next = held.peek()) {
            if (!commitIfEnded(next.status)) {
                if (seconds - next.sinceSecond <= SECONDS_IN_ORDER && held.size() <= MAX_HELD) {
                    return;
                }
                overdue.add(next.status);
            }
            held.remove();
            if (overdue.size() > MAX_HELD) {
                commit(overdue.remove());
            }
        }
    }

    private boolean commitIfEnded(SlotStatus status) {
        boolean hasEnded = bankOf(status.slot()).hasEnded(status.block());
        if (hasEnded) {
            commit(status);
        }
        return hasEnded;
    }

    private void commit(SlotStatus status) {
        bankOf(status.slot()).commit(status);
    }

    private Bank bankOf(long slot) {
        Bank bank = banks.get(slot);
        if (bank == null) {
            if (slotsByAge.size() == Deshredder.REMEMBERED_SLOTS) {
                requireNonNull(banks.remove((long) slotsByAge.remove())).giveUp();
            }
            bank = new Bank(slot, pen, overtakers);
            banks.put(slot, bank);
            slotsByAge.add(slot);
        }
        return bank;
    }
}
