package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.RankTable;
import dev.shredmesh.node.platform.rpc.RpcException;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import java.util.function.LongPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tables that RPC gives for the epochs around its own. One thread calls {@link #follow}, and any may read. */
final class RpcRanks {
    private static final long FIRST_PAUSE_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long LONGEST_PAUSE_NS = TimeUnit.MINUTES.toNanos(5);

    private final RankQueries queries;
    private final NavigableMap<Long, RankTable> exact = new ConcurrentSkipListMap<>();
    /** By the epoch in which the vote accounts were read. */
    private final NavigableMap<Long, RankTable> estimated = new ConcurrentSkipListMap<>();

    private volatile @Nullable String problem;
    private long epoch = -1;
    private boolean isComplete;
    private long pauseNs;
    private long retryNs;

    RpcRanks(RankQueries queries) {
        this.queries = queries;
    }

    /** An epoch's stakes are frozen as the one before it begins, so what was read then is tried first. */
    Ranks of(long wanted) {
        RankTable table = exact.get(wanted);
        if (table != null) {
            return new Ranks(Ranks.Source.RANK_MAP, List.of(table));
        }
        List<RankTable> tables = Stream.of(estimated.lowerEntry(wanted), estimated.ceilingEntry(wanted))
                .filter(Objects::nonNull)
                .map(Map.Entry::getValue)
                .distinct()
                .toList();
        return tables.isEmpty() ? Ranks.NONE : new Ranks(Ranks.Source.VOTE_ACCOUNTS, tables);
    }

    /** Why the current epoch has no table, if it has none. */
    Optional<String> problem() {
        return Optional.ofNullable(problem);
    }

    /** Asks once in each epoch, and again after a growing pause while something is missing. */
    void follow(EpochSchedule epochs, long slot, LongPredicate isOnFile, long nowNs) throws InterruptedException {
        if (epochs.epochOf(slot) != epoch) {
            epoch = epochs.epochOf(slot);
            pauseNs = FIRST_PAUSE_NS;
            exact.headMap(epoch - 1).clear();
            estimated.headMap(epoch - 2).clear();
        } else if (isComplete || nowNs - retryNs < 0) {
            return;
        }
        problem = null;
        isComplete = askExact(epochs, isOnFile);
        if (!isOnFile.test(epoch) && !exact.containsKey(epoch) && !estimated.containsKey(epoch)) {
            isComplete &= estimate();
        }
        retryNs = nowNs + pauseNs;
        pauseNs = Math.min(LONGEST_PAUSE_NS, 2 * pauseNs);
    }

    void forget() {
        exact.clear();
        estimated.clear();
        epoch = -1;
    }

    /** False if it is worth asking again in this epoch. */
    private boolean askExact(EpochSchedule epochs, LongPredicate isOnFile) throws InterruptedException {
        try {
            for (long wanted = epoch; wanted <= epoch + 1; wanted++) {
                if (!isOnFile.test(wanted) && !exact.containsKey(wanted)) {
                    Optional<RankMap> map = queries.rankMap(epochs.firstSlotOf(wanted));
                    if (map.isEmpty() || map.get().epoch() != wanted) {
                        return false;
                    }
                    exact.put(wanted, RankTable.of(map.get().voters()));
                }
            }
            return true;
        } catch (IOException | IllegalArgumentException e) {
            return e instanceof RpcException error && error.isUnknownMethod();
        }
    }

    private boolean estimate() throws InterruptedException {
        try {
            RankTable table = RankTable.rank(queries.voteAccounts());
            if (table.voters().isEmpty()) {
                problem = "no vote account has a BLS key";
                return false;
            }
            // The same instance, so that the certificates which held against it still speak for it.
            RankTable same = estimated.values().stream()
                    .filter(older -> older.voters().equals(table.voters()))
                    .findFirst()
                    .orElse(table);
            estimated.put(epoch, same);
            return true;
        } catch (IOException | IllegalArgumentException e) {
            problem = e instanceof RpcException error && error.isUnknownMethod()
                    ? "RPC has neither getVatActiveSetRankMap nor the vote accounts' keys, which need --full-rpc-api"
                    : e.getMessage();
            return false;
        }
    }
}
