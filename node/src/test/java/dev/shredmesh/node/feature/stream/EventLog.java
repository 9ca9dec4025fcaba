package dev.shredmesh.node.feature.stream;

import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.wire.entry.TransactionView;
import java.util.ArrayList;
import java.util.List;

/** A plugin that keeps its events in order. */
final class EventLog implements Plugin {
    private final List<Object> events = new ArrayList<>();

    record Early(long slot, int startIndex, int index, String signature, int keys) {}

    record Restart() {}

    synchronized List<Object> all() {
        return List.copyOf(events);
    }

    <T> List<T> all(Class<T> kind) {
        return all().stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    @Override
    public void onSlotStart(SlotStart start) {
        add(start);
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        add(new Early(batch.slot(), batch.startIndex(), index, transaction.toString(), transaction.keyCount()));
    }

    @Override
    public void onEarlyRetraction(EarlyRetraction retraction) {
        add(retraction);
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        add(end);
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        add(status);
    }

    @Override
    public void onGap(Gap gap) {
        add(gap);
    }

    @Override
    public void onRestart() {
        add(new Restart());
    }

    private synchronized void add(Object event) {
        events.add(event);
    }
}
