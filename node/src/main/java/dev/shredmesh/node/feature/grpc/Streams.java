package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.grpc.jito.Entry;
import dev.shredmesh.node.grpc.jito.ShredstreamProxyGrpc;
import dev.shredmesh.node.grpc.v1.SlotEvent;
import dev.shredmesh.node.grpc.v1.StreamGrpc;
import dev.shredmesh.node.grpc.v1.TransactionEvent;
import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Metrics;
import io.grpc.ServerServiceDefinition;
import java.util.List;
import java.util.concurrent.Semaphore;

/** The plugin that turns events into the messages of the three streams, and the services that subscribe to them. */
final class Streams implements Plugin {
    private final Feed<Entry> entries;
    private final Feed<TransactionEvent> transactions;
    private final Feed<SlotEvent> slots;
    private final List<Feed<?>> all;

    Streams(GrpcSettings settings, Metrics metrics) {
        Semaphore seats = new Semaphore(settings.maxSubscribers());
        entries = new Feed<>("entries", Entry.parser(), settings, seats, metrics);
        transactions = new Feed<>("transactions", TransactionEvent.parser(), settings, seats, metrics);
        slots = new Feed<>("slots", SlotEvent.parser(), settings, seats, metrics);
        all = List.of(entries, transactions, slots);
    }

    List<ServerServiceDefinition> services() {
        return List.of(
                ServerServiceDefinition.builder(ShredstreamProxyGrpc.getServiceDescriptor())
                        .addMethod(
                                ShredstreamProxyGrpc.getSubscribeEntriesMethod(),
                                entries.newHandler(request -> KeyFilter.ALL))
                        .build(),
                ServerServiceDefinition.builder(StreamGrpc.getServiceDescriptor())
                        .addMethod(
                                StreamGrpc.getSubscribeTransactionsMethod(),
                                transactions.newHandler(request -> new KeyFilter(request.getAccountKeysList())))
                        .addMethod(StreamGrpc.getSubscribeSlotsMethod(), slots.newHandler(request -> KeyFilter.ALL))
                        .build());
    }

    int subscriberCount() {
        return all.stream().mapToInt(Feed::subscriberCount).sum();
    }

    long cutOffCount() {
        return all.stream().mapToLong(Feed::cutOffCount).sum();
    }

    @Override
    public void onBatch(Batch batch) {
        if (batch.kind() == BatchKind.ENTRIES && entries.isWanted(null)) {
            entries.publish(Messages.entry(batch), null);
        }
    }

    @Override
    public void onTransaction(Batch batch, int index, TransactionView transaction) {
        if (transactions.isWanted(transaction)) {
            transactions.publish(Messages.transaction(batch, index, transaction), transaction);
        }
    }

    @Override
    public void onRetraction(Retraction retraction) {
        transactions.publish(Messages.transactionRetraction(retraction), null);
        slots.publish(Messages.slotRetraction(retraction), null);
    }

    @Override
    public void onSlotStatus(SlotStatus status) {
        slots.publish(Messages.status(status), null);
    }

    @Override
    public void onReorg(Reorg reorg) {
        slots.publish(Messages.reorg(reorg), null);
    }

    @Override
    public void onGap(Gap gap) {
        all.forEach(Feed::onGap);
    }

    @Override
    public void onStop() {
        all.forEach(Feed::close);
    }
}
