package dev.shredmesh.node.cli.capture;

import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.DropReason;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The datagrams of a capture that a node would drop, by reason. */
final class Drops {
    private final Map<DropReason, Long> counts = new EnumMap<>(DropReason.class);

    void add(DropReason reason) {
        counts.merge(reason, 1L, Long::sum);
    }

    long total() {
        return counts.values().stream().mapToLong(Long::longValue).sum();
    }

    List<String> lines() {
        return counts.entrySet().stream()
                .map(drop -> drop.getValue() + " " + Metrics.labelOf(drop.getKey()) + ": "
                        + drop.getKey().description())
                .toList();
    }
}
