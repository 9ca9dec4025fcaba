package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.platform.rpc.RpcAddress;
import dev.shredmesh.node.platform.rpc.RpcClient;
import dev.shredmesh.node.platform.rpc.RpcServer;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.settings.Trouble;
import dev.shredmesh.node.platform.settings.Values;
import dev.shredmesh.node.platform.settings.WatchedFile;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.leader.EpochSchedule;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.metric.Metrics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.jspecify.annotations.Nullable;

/** Leaders and stakes from the operator's files and from RPC. Where both know a slot, the file wins. */
public final class LeaderService implements Service {
    private static final String SCHEDULE = "SOF_LEADER_SCHEDULE";
    private static final String RPC_URL = RpcAddress.URL;
    private static final String STAKES = "SOF_STAKES";
    private static final Duration RPC_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration FIRST_ROUND_WAIT = Duration.ofSeconds(3);
    private static final long POLL_MS = 500;
    private static final int RANGES_SHOWN = 4;

    private final @Nullable WatchedFile<SlotLeaders> scheduleFile;
    private final @Nullable WatchedFile<Map<Pubkey, Long>> stakesFile;
    private final RpcClient client;
    private final ClusterChanges changes = new ClusterChanges();
    private final Optional<Pubkey> validatorIdentity;
    private volatile @Nullable RpcSource rpc;

    /** What {@code status} shows. */
    private record Status(
            List<String> slots,
            int stakedNodes,
            List<String> rpcUrls,
            @Nullable String rpcUrlInUse) {}

    /** Reads the files too, so that a bad one stops the node before it binds anything. */
    public LeaderService(Settings settings) {
        Optional<Path> schedule = settings.path(
                SCHEDULE,
                "File with the output of `solana leader-schedule`, as text or JSON. Read again when it changes.");
        client = new RpcClient(RpcAddress.allOf(settings), System.getenv(), System::nanoTime, RPC_TIMEOUT);
        Optional<Path> stakes = settings.path(
                STAKES, "File with a `getVoteAccounts` reply, in place of RPC's stakes. Read again when it changes.");
        validatorIdentity = settings.optional(
                "SOF_VALIDATOR_IDENTITY",
                Values::pubkey,
                "Public key of the validator beside this node. While it leads, repair is served at a tenth of the budget.");
        scheduleFile = schedule.map(file -> new WatchedFile<>(SCHEDULE, file, ScheduleFile::read))
                .orElse(null);
        stakesFile = stakes.map(file -> new WatchedFile<>(STAKES, file, VoteAccounts::read))
                .orElse(null);
    }

    /** Whether the operator named a source of leaders. It may not have answered yet. */
    public boolean isConfigured() {
        return scheduleFile != null || client.isConfigured();
    }

    /** A live view, which may be taken before the node opens. */
    public LeaderSchedule schedule() {
        return this::leaderOf;
    }

    /** A live view, which may be taken before the node opens. */
    public Stakes stakes() {
        return identity -> stakeTable().getOrDefault(identity, 0L);
    }

    /** Lamports by node identity. It is the same map until the stakes are read again. */
    public Map<Pubkey, Long> stakeTable() {
        return stakesFile != null ? stakesFile.content() : rpcView().stakes();
    }

    /** For other features' own calls. It may be taken before the node opens. */
    public RpcClient rpc() {
        return client;
    }

    /** It may be taken before the node opens. */
    public ClusterChanges clusterChanges() {
        return changes;
    }

    /** Empty until RPC has answered. It is exact for every slot whose leader RPC has told. */
    public Optional<EpochSchedule> epochSchedule() {
        return Optional.ofNullable(rpc).flatMap(RpcSource::epochSchedule);
    }

    /** Empty until RPC has told it. */
    public Optional<String> genesisHash() {
        return Optional.ofNullable(rpc).flatMap(RpcSource::genesisHash);
    }

    /** The slot that RPC last told, which may be a minute old, or -1. */
    public long rpcSlot() {
        RpcSource source = rpc;
        return source == null ? -1 : source.slot();
    }

    public Optional<Pubkey> validatorIdentity() {
        return validatorIdentity;
    }

    /** One sentence for the operator: why this slot has no leader, and what to do. */
    String whyNoLeader(long slot) {
        String missing = "No leader is known for slot " + slot + ": ";
        if (!isConfigured()) {
            return missing + "set " + SCHEDULE + " or " + RPC_URL + ".";
        }
        List<String> known = knownSlots();
        List<String> problems = problems();
        String held =
                known.isEmpty() ? "no schedule has come yet" : "the schedule covers slots " + String.join(", ", known);
        if (!problems.isEmpty()) {
            return missing + held + ", and " + String.join("; ", problems) + ".";
        }
        if (!client.isConfigured()) {
            return missing + held + "; write this epoch's schedule to " + SCHEDULE + ", or set " + RPC_URL + ".";
        }
        return missing
                + held
                + (known.isEmpty() ? " from RPC." : "; is " + RPC_URL + " of the same cluster as the shreds?");
    }

    @Override
    public void open(Host host) {
        Threads threads = host.threads();
        if (!files().isEmpty()) {
            threads.addBlocking(new FileWatcher(files()), new SleepingMillisIdleStrategy(POLL_MS));
        }
        if (client.isConfigured()) {
            RpcSource source = new RpcSource(
                    client, stakesFile == null, host.dataDir(), changes, host.hotPath()::latestSlot, System::nanoTime);
            rpc = source;
            threads.addBlocking(source, new SleepingMillisIdleStrategy(POLL_MS));
            host.reloads().on(RpcAddress.SETTINGS, this::prepareUrls);
        }
        host.hotPath().addAgent(new CacheSweeper(changes.newReader(), host.hotPath()));
        host.status().section("leaders", this::status);
        host.status()
                .warnings(
                        () -> problems().stream().map(problem -> problem + ".").toList());
        host.hotPath().status().explainMissingLeaders(this::whyNoLeader);
        register(host.metrics());
    }

    /** Whoever waits for the node to be up, and then turns a feed to it, should not lose shreds for want of leaders. */
    @Override
    public void start() {
        RpcSource source = rpc;
        try {
            if (source != null) {
                source.awaitFirstRound(FIRST_ROUND_WAIT);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private Reloads.Change prepareUrls(Settings next) {
        List<RpcAddress> addresses = RpcAddress.allOf(next);
        if (addresses.isEmpty()) {
            throw next.invalid(RPC_URL, "expected a URL: doing without RPC needs a restart");
        }
        return () -> client.replace(addresses);
    }

    private void register(Metrics metrics) {
        metrics.family(
                "sof_cluster_changes_total",
                "Times that the cluster had a new genesis or shred version, and was followed.",
                Metrics.Kind.COUNTER,
                samples -> samples.add((double) changes.count()));
        metrics.gauge("sof_leader_last_known_slot", "The highest slot whose leader is known.", () ->
                (double) extent().stream().mapToLong(SlotRange::last).max().orElse(0));
        metrics.gauge("sof_leader_staked_nodes", "Nodes whose stake is known.", () -> stakeTable()
                .size());
        metrics.gauge(
                "sof_leader_source_problems",
                "Sources of leaders or stakes whose last reading failed.",
                () -> problems().size());
        metrics.family(
                "sof_leader_source_failures_total",
                "Failed readings of a leader or stake source.",
                Metrics.Kind.COUNTER,
                samples -> samples.add(
                        (double) troubles().mapToLong(Trouble::count).sum()));
    }

    private Status status() {
        return new Status(
                knownSlots(),
                stakeTable().size(),
                client.servers().stream().map(RpcServer::toString).toList(),
                client.current().map(RpcServer::toString).orElse(null));
    }

    private @Nullable Pubkey leaderOf(long slot) {
        Pubkey leader = scheduleFile == null ? null : scheduleFile.content().leaderOf(slot);
        return leader != null ? leader : rpcView().leaderOf(slot);
    }

    private ClusterView rpcView() {
        RpcSource source = rpc;
        return source == null ? ClusterView.EMPTY : source.view();
    }

    private List<SlotRange> extent() {
        List<SlotRange> ranges = new ArrayList<>(
                scheduleFile == null ? List.of() : scheduleFile.content().extent());
        rpcView().epochs().forEach(epoch -> ranges.addAll(epoch.leaders().extent()));
        return SlotRange.union(ranges);
    }

    /** A schedule with many gaps shows as one range. */
    private List<String> knownSlots() {
        List<SlotRange> extent = extent();
        return extent.size() <= RANGES_SHOWN
                ? extent.stream().map(SlotRange::toString).toList()
                : List.of(new SlotRange(
                                extent.get(0).first(),
                                extent.get(extent.size() - 1).last()) + " with gaps");
    }

    private List<String> problems() {
        return troubles().flatMap(trouble -> trouble.current().stream()).toList();
    }

    private Stream<Trouble> troubles() {
        RpcSource source = rpc;
        return Stream.concat(
                files().stream().map(WatchedFile::trouble),
                source == null ? Stream.empty() : source.troubles().stream());
    }

    private List<WatchedFile<?>> files() {
        List<WatchedFile<?>> files = new ArrayList<>();
        if (scheduleFile != null) {
            files.add(scheduleFile);
        }
        if (stakesFile != null) {
            files.add(stakesFile);
        }
        return files;
    }

    /** The old cluster's shreds would be served as the new one's, and count as equivocations of the same slots. */
    private record CacheSweeper(ClusterChanges.Reader changed, HotPath hotPath) implements Agent {
        @Override
        public int doWork() {
            if (changed.poll()) {
                hotPath.forgetCluster();
            }
            return 0;
        }

        @Override
        public String roleName() {
            return "cache-sweeper";
        }
    }

    private record FileWatcher(List<WatchedFile<?>> files) implements Agent {
        @Override
        public int doWork() {
            files.forEach(WatchedFile::poll);
            return 0;
        }

        @Override
        public String roleName() {
            return "leader-files";
        }
    }
}
