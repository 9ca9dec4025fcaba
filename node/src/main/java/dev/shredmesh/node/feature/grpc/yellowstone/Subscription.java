package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.feature.grpc.filter.TransactionFilter;
import dev.shredmesh.node.feature.grpc.update.Topic;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;

/**
 * One request, checked.
 *
 * @param names for each topic that is taken whatever it holds, the names of its filters as they go on the wire
 * @param weight in keys, against the node's limit
 */
record Subscription(
        Map<Topic, byte[]> names, List<Named> transactions, int weight, OptionalLong fromSlot, OptionalInt ping) {
    static final Subscription NOTHING =
            new Subscription(Map.of(), List.of(), 0, OptionalLong.empty(), OptionalInt.empty());

    /** A filter with its name as it goes on the wire. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Named(byte[] name, TransactionFilter filter) {}
}
