package dev.shredmesh.node.feature.leader;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.LeaderSchedule;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What RPC has told us: the leaders of a few epochs, and the stakes. Immutable. */
record ClusterView(List<Epoch> epochs, Map<Pubkey, Long> stakes) implements LeaderSchedule {
    static final ClusterView EMPTY = new ClusterView(List.of(), Map.of());

    /** Wide enough that a server which lags by an epoch does not make us forget the next one. */
    private static final int EPOCHS_KEPT_EACH_WAY = 2;

    record Epoch(long number, SlotLeaders leaders) {}

    @Override
    public @Nullable Pubkey leaderOf(long slot) {
        Pubkey leader = null;
        for (int i = 0; leader == null && i < epochs.size(); i++) {
            leader = epochs.get(i).leaders.leaderOf(slot);
        }
        return leader;
    }

    /** The new epoch comes first, so it wins over whatever a stale copy says of the same slots. */
    ClusterView with(Epoch fresh, long currentEpoch) {
        Stream<Epoch> kept = epochs.stream()
                .filter(old ->
                        old.number != fresh.number && Math.abs(old.number - currentEpoch) <= EPOCHS_KEPT_EACH_WAY);
        return new ClusterView(Stream.concat(Stream.of(fresh), kept).toList(), stakes);
    }
}
