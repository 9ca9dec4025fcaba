package dev.shredmesh.node.feature.grpc.update;

import dev.shredmesh.forkgraph.batch.Deshredder;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Which updates the journal has given a client, so that the history, which overlaps it, repeats none. */
public final class Ledger {
    private static final int MAX_BANKS = 2 * Deshredder.REMEMBERED_SLOTS;

    private final NavigableMap<Long, Map<Topic, BitSet>> banks = new TreeMap<>();
    private long forgottenThrough = -1;

    public void add(Update update) {
        banks.computeIfAbsent(update.bankId(), id -> new EnumMap<>(Topic.class))
                .computeIfAbsent(update.topic(), topic -> new BitSet())
                .set(update.index());
        if (banks.size() > MAX_BANKS) {
            forgottenThrough = Math.max(forgottenThrough, banks.pollFirstEntry().getKey());
        }
    }

    public boolean contains(Update update) {
        BitSet indexes = banks.getOrDefault(update.bankId(), Map.of()).get(update.topic());
        return update.bankId() <= forgottenThrough || (indexes != null && indexes.get(update.index()));
    }
}
