package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.node.feature.grpc.filter.ResolvedTransaction;
import dev.shredmesh.node.grpc.jito.Entry;
import dev.shredmesh.node.grpc.jito.ShredstreamProxyGrpc;
import dev.shredmesh.node.grpc.v1.SlotEvent;
import dev.shredmesh.node.grpc.v1.StreamGrpc;
import dev.shredmesh.node.grpc.v1.TransactionEvent;
import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.ServerServiceDefinition;
import java.util.List;
import java.util.concurrent.Semaphore;

/** Jito's stream and our own two: turns events into their messages, and serves them. */
final class Streams {
    private final Feed<Entry> entries;
    private final Feed<TransactionEvent> transactions;
    private final Feed<SlotEvent> slots;
    private final List<Feed<?>> all;
    private final ResolvedTransaction resolved = new ResolvedTransaction();
    private LookupTables tables = LookupTables.NONE;

    Streams(GrpcSettings settings, Semaphore seats, Metrics metrics) {
        entries = new Feed<>(
                "entries", Entry.parser(), settings.maxSubscribers(), settings.backlogBytes(), seats, metrics);
        transactions = new Feed<>(
                "transactions",
                TransactionEvent.parser(),
                settings.maxSubscribers(),
                settings.backlogBytes(),
                seats,
                metrics);
        slots = new Feed<>(
                "slots", SlotEvent.parser(), settings.maxSubscribers(), settings.backlogBytes(), seats, metrics);
        all = List.of(entries, transactions, slots);
    }

    List<ServerServiceDefinition> services() {
        return List.of(
                ServerServiceDefinition.builder(ShredstreamProxyGrpc.getServiceDescriptor())
                        .addMethod(
                                ShredstreamProxyGrpc.getSubscribeEntriesMethod(),
                                entries.newHandler(request -> Interest.ALL))
                        .build(),
                ServerServiceDefinition.builder(StreamGrpc.getServiceDescriptor())
                        .addMethod(StreamGrpc.getSubscribeTransactionsMethod(), transactions.newHandler(Interest::of))
                        .addMethod(StreamGrpc.getSubscribeSlotsMethod(), slots.newHandler(Interest::of))
                        .build());
    }

    int subscriberCount() {
        return all.stream().mapToInt(Feed::subscriberCount).sum();
    }

    long cutOffCount() {
        return all.stream().mapToLong(Feed::cutOffCount).sum();
    }

    boolean wantsEarlyTransactions() {
        return transactions.hasEarlySubscribers();
    }

    void onLookupTables(LookupTables tables) {
        this.tables = tables;
    }

    void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        if (wantsEarlyTransactions()) {
            resolved.wrap(transaction, tables);
            if (transactions.isWanted(this::takesEarly)) {
                transactions.publish(Messages.earlyTransaction(batch, index, resolved), this::takesEarly);
            }
        }
    }

    void onEarlyRetraction(EarlyRetraction retraction) {
        transactions.publish(Messages.earlyRetraction(retraction), Interest::isEarly);
    }

    void onBatch(Batch batch) {
        if (batch.kind() != BatchKind.ENTRIES) {
            return;
        }
        if (entries.isWanted(anyone -> true)) {
            entries.publish(Messages.entry(batch), anyone -> true);
        }
        if (transactions.isWanted(interest -> !interest.isEarly())) {
            for (EntryCursor cursor = batch.entries(); cursor.nextTransaction(); ) {
                resolved.wrap(cursor.transaction(), tables);
                if (transactions.isWanted(this::takesWhole)) {
                    transactions.publish(
                            Messages.transaction(batch, cursor.transactionIndex(), resolved), this::takesWhole);
                }
            }
        }
    }

    void onRetraction(Retraction retraction) {
        SlotEvent event = Messages.retraction(retraction);
        transactions.publish(
                TransactionEvent.newBuilder()
                        .setRetraction(event.getRetraction())
                        .build(),
                anyone -> true);
        slots.publish(event, anyone -> true);
    }

    void onBlockEnd(BlockEnd end) {
        SlotEvent event = Messages.blockEnd(end);
        transactions.publish(
                TransactionEvent.newBuilder().setBlockEnd(event.getBlockEnd()).build(), Interest::takesBlockEnds);
        slots.publish(event, Interest::takesBlockEnds);
    }

    void onSlotStatus(SlotStatus status) {
        slots.publish(Messages.status(status), anyone -> true);
    }

    void onReorg(Reorg reorg) {
        slots.publish(Messages.reorg(reorg), anyone -> true);
    }

    void onMissingBatch(Gap gap) {
        SlotEvent event = Messages.gap(gap);
        transactions.publish(
                TransactionEvent.newBuilder().setGap(event.getGap()).build(), anyone -> true);
        slots.publish(event, anyone -> true);
    }

    void onLostEvents() {
        all.forEach(Feed::onGap);
    }

    void onStop() {
        all.forEach(Feed::close);
    }

    private boolean takesEarly(Interest interest) {
        return interest.isEarly() && interest.passes(resolved);
    }

    private boolean takesWhole(Interest interest) {
        return !interest.isEarly() && interest.passes(resolved);
    }
}
