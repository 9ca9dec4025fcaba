package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.wire.metric.Metrics;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** One dialect's samples in the families that all gRPC streams share. Several threads count. */
final class Meters {
    final LongAdder messages = new LongAdder();
    final LongAdder slowClients = new LongAdder();
    final LongAdder gaps = new LongAdder();
    final LongAdder refusals = new LongAdder();

    Meters(Dialect dialect, Supplier<Stream<Client>> clients, Metrics metrics) {
        String stream = "yellowstone_" + Metrics.labelOf(dialect);
        String cutOffHelp = "Clients that were cut off, for being slow or because the node lost events.";
        publish(
                metrics,
                "sof_grpc_messages_total",
                "Messages for gRPC clients, counted for each client.",
                messages,
                "stream",
                stream);
        publish(metrics, "sof_grpc_cut_off_total", cutOffHelp, slowClients, "stream", stream, "reason", "slow");
        publish(metrics, "sof_grpc_cut_off_total", cutOffHelp, gaps, "stream", stream, "reason", "gap");
        publish(
                metrics,
                "sof_grpc_refused_total",
                "Subscriptions refused, for a bad filter or for want of a seat.",
                refusals,
                "stream",
                stream);
        metrics.gauge(
                "sof_grpc_subscribers",
                "Open gRPC streams.",
                () -> (double) clients.get().count(),
                "stream",
                stream);
        metrics.gauge(
                "sof_grpc_transaction_filters",
                "Transaction filters of Yellowstone's clients.",
                () -> clients.get()
                        .mapToInt(client -> client.subscription.transactions().size())
                        .sum(),
                "stream",
                stream);
    }

    long cutOffCount() {
        return slowClients.sum() + gaps.sum();
    }

    private static void publish(Metrics metrics, String name, String help, LongAdder count, String... labels) {
        metrics.family(name, help, Metrics.Kind.COUNTER, samples -> samples.add(count.doubleValue(), labels));
    }
}
