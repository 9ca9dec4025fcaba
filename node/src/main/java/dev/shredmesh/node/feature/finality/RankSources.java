package dev.shredmesh.node.feature.finality;

import dev.shredmesh.forkgraph.certificate.Bls;
import dev.shredmesh.forkgraph.certificate.RankTable;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.node.platform.settings.WatchedFile;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;
import org.jspecify.annotations.Nullable;

/** Finds a slot's rank table: in the operator's file, else by RPC. Its agent keeps both fresh, and any thread may ask. */
final class RankSources implements Agent {
    private static final long FIRST_ANSWER_NS = TimeUnit.SECONDS.toNanos(5);

    private final @Nullable WatchedFile<NavigableMap<Long, RankTable>> file;
    private final LeaderService leaders;
    private final RpcRanks rpc;
    private final ClusterChanges.Reader changes;
    private volatile @Nullable String whyNoBls;
    private volatile boolean hasAsked;
    private volatile long askingSinceNs = System.nanoTime();

    RankSources(@Nullable WatchedFile<NavigableMap<Long, RankTable>> file, LeaderService leaders) {
        this.file = file;
        this.leaders = leaders;
        this.rpc = new RpcRanks(new RankQueries(leaders.rpc()));
        this.changes = leaders.clusterChanges().newReader();
    }

    /** By epoch. Without blst the file is still read, so that its faults show, and gives no table. */
    static NavigableMap<Long, RankTable> readFile(Path path) throws IOException {
        NavigableMap<Long, RankTable> tables = new TreeMap<>();
        for (RankMap map : RankMap.read(path)) {
            try {
                if (Bls.whyUnavailable().isEmpty()) {
                    tables.put(map.epoch(), RankTable.of(map.voters()));
                }
            } catch (IllegalArgumentException e) {
                throw new IOException("epoch " + map.epoch() + ": " + e.getMessage(), e);
            }
        }
        return tables;
    }

    /** Only RPC tells which epoch a slot is in. Without it, each table of the file is tried, the newest first. */
    Ranks of(long slot) {
        NavigableMap<Long, RankTable> onFile = onFile();
        Optional<EpochSchedule> epochs = leaders.epochSchedule();
        if (epochs.isEmpty()) {
            return onFile.isEmpty()
                    ? Ranks.NONE
                    : new Ranks(
                            Ranks.Source.FILE,
                            List.copyOf(onFile.descendingMap().values()));
        }
        long epoch = epochs.get().epochOf(slot);
        RankTable table = onFile.get(epoch);
        return table == null ? rpc.of(epoch) : new Ranks(Ranks.Source.FILE, List.of(table));
    }

    /** Whether RPC's first answer is still worth a wait. */
    boolean isLoading() {
        return !hasAsked
                && whyNoBls == null
                && leaders.rpc().isConfigured()
                && System.nanoTime() - askingSinceNs < FIRST_ANSWER_NS;
    }

    Optional<String> whyNoBls() {
        return Optional.ofNullable(whyNoBls);
    }

    String whyNoTable() {
        return rpc.problem().orElse("none has come for this epoch");
    }

    Optional<String> fileProblem() {
        return file == null ? Optional.empty() : file.trouble().current();
    }

    @Override
    public void onStart() {
        askingSinceNs = System.nanoTime();
        whyNoBls = Bls.whyUnavailable().orElse(null);
    }

    @Override
    public int doWork() throws InterruptedException {
        if (file != null) {
            file.poll();
        }
        if (changes.poll()) {
            askingSinceNs = System.nanoTime();
            hasAsked = false;
            rpc.forget();
        }
        Optional<EpochSchedule> epochs = leaders.epochSchedule();
        long slot = leaders.rpcSlot();
        if (whyNoBls == null && epochs.isPresent() && slot >= 0) {
            rpc.follow(epochs.get(), slot, onFile()::containsKey, System.nanoTime());
            hasAsked = true;
        }
        return 0;
    }

    @Override
    public String roleName() {
        return "rank-tables";
    }

    private NavigableMap<Long, RankTable> onFile() {
        return file == null ? Collections.emptyNavigableMap() : file.content();
    }
}
