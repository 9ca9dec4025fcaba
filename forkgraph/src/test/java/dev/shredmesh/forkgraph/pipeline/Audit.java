package dev.shredmesh.forkgraph.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.ForkSettings;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.shred.AdmittedShred;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A plugin on a pipeline with a simulated clock. It holds every event to what {@link Plugin} promises. */
final class Audit implements Plugin {
    final Pipeline pipeline;
    /** The early transactions of batches that have been neither emitted nor retracted, by serial. */
    final Map<Long, Open> open = new HashMap<>();

    final Map<Long, Integer> transactionsBySlot = new HashMap<>();
    final Map<Long, Integer> transactionsAtEnd = new HashMap<>();
    final List<EarlyRetraction> retractions = new ArrayList<>();
    final List<BlockEnd> ends = new ArrayList<>();
    final List<SlotStatus> statuses = new ArrayList<>();
    final List<Gap> gaps = new ArrayList<>();
    final Set<Long> started = new HashSet<>();
    int early;

    private final Set<Long> closed = new HashSet<>();
    private final Map<Long, Integer> voidBelow = new HashMap<>();
    private long nowNs;

    record Open(long slot, int startIndex, List<ByteBuffer> transactions) {}

    Audit() {
        this(slot -> null);
    }

    Audit(LeaderSchedule leaders) {
        pipeline = DirectDelivery.to(this, ForkSettings.DEFAULT, leaders, nowNs);
    }

    Audit feed(List<AdmittedShred> shreds) {
        shreds.forEach(pipeline::onShred);
        pipeline.settle(nowNs);
        return this;
    }

    void pass(Duration time) {
        for (long endNs = nowNs + time.toNanos(); nowNs < endNs; ) {
            nowNs = Math.min(endNs, nowNs + 100_000_000);
            pipeline.settle(nowNs);
        }
    }

    List<Block> blocksThatAre(Status status) {
        return statuses.stream()
                .filter(event -> event.status() == status)
                .map(SlotStatus::block)
                .toList();
    }

    @Override
    public void onSlotStart(SlotStart start) {
        assertThat(started.add(start.slot())).isTrue();
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        Open known = open.computeIfAbsent(
                batch.serial(), unused -> new Open(batch.slot(), batch.startIndex(), new ArrayList<>()));
        if (!started.contains(batch.slot())
                || closed.contains(batch.serial())
                || index != known.transactions.size()
                || batch.startIndex() < voidBelow.getOrDefault(batch.slot(), 0)) {
            throw new AssertionError("transaction " + index + " of " + batch + " is out of turn");
        }
        known.transactions.add(ByteBuffer.wrap(transaction.toBytes()));
        early++;
    }

    @Override
    public void onEarlyRetraction(EarlyRetraction retraction) {
        Open known = close(retraction.serial());
        assertThat(List.of(known.slot, known.startIndex, known.transactions.size()))
                .isEqualTo(List.of(retraction.slot(), retraction.startIndex(), retraction.transactions()));
        retractions.add(retraction);
    }

    @Override
    public void onBatch(Batch batch) {
        Open whole = new Open(batch.slot(), batch.startIndex(), new ArrayList<>());
        for (EntryCursor entries = batch.entries(); entries.nextTransaction(); ) {
            whole.transactions.add(ByteBuffer.wrap(entries.transaction().toBytes()));
        }
        assertThat(batch.transactionCount()).isEqualTo(whole.transactions.size());
        if (batch.transactionCount() > 0) {
            close(open.keySet().stream()
                    .filter(serial -> open.get(serial).equals(whole))
                    .max(Long::compare)
                    .orElseThrow(() -> new AssertionError("the early transactions differ from " + batch)));
        }
        transactionsBySlot.merge(batch.slot(), batch.transactionCount(), Integer::sum);
    }

    @Override
    public void onRetraction(Retraction retraction) {
        voidBelow.put(retraction.slot(), retraction.beforeIndex());
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        assertThat(ends).extracting(BlockEnd::block).doesNotContain(end.block());
        ends.add(end);
        transactionsAtEnd.put(end.slot(), transactionsBySlot.getOrDefault(end.slot(), 0));
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        if (status.status() == Status.PROCESSED) {
            assertThat(ends).extracting(BlockEnd::slot).contains(status.slot());
        }
        statuses.add(status);
    }

    @Override
    public void onGap(Gap gap) {
        gaps.add(gap);
    }

    private Open close(long serial) {
        closed.add(serial);
        return open.remove(serial);
    }
}
