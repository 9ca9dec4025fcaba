package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.rpc.RpcClient;
import dev.shredmesh.node.platform.rpc.RpcServer;
import dev.shredmesh.node.platform.settings.Trouble;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps this epoch's leaders, the next one's and the stakes, from a server whose slot moves, and notices a new genesis.
 * It blocks on HTTP.
 */
final class RpcSource implements Agent {
    private static final Logger LOG = LoggerFactory.getLogger(RpcSource.class);
    private static final long MIN_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long MAX_RETRY_WAIT_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long MAX_EPOCH_POLL_NS = TimeUnit.MINUTES.toNanos(1);
    private static final long STAKES_POLL_NS = TimeUnit.MINUTES.toNanos(10);
    private static final long STALL_NS = TimeUnit.SECONDS.toNanos(15);

    /** While no shred passes, our leaders may be the reason, so the server is asked this often. */
    private static final long SILENT_POLL_NS = TimeUnit.SECONDS.toNanos(3);

    /** Several polls in even the shortest epoch of the fastest cluster. */
    private static final long POLL_NS_PER_SLOT = TimeUnit.MILLISECONDS.toNanos(25);

    /** A server learns the next epoch's leaders once it has a root in this one. */
    private static final long SLOTS_UNTIL_ROOT = 128;

    private final RpcClient client;
    private final StoredView stored;
    private final ClusterChanges changes;
    private final ClusterChanges.Reader changed;
    private final LongSupplier liveSlot;
    private final NanoClock clock;
    private final List<Duty> duties = new ArrayList<>();
    private final Map<RpcServer, Progress> progress = new HashMap<>();
    private final CountDownLatch firstRound = new CountDownLatch(1);

    /** Epochs fetched from this cluster. Those from the disk serve meanwhile, but may be another's. */
    private final Set<Long> fetched = new HashSet<>();

    private List<RpcServer> servers;
    private Optional<EpochSchedule> toldSchedule = Optional.empty();
    private Progress live;

    /** The last server to show {@link #genesis}. */
    private @Nullable RpcServer witness;

    private @Nullable String formerGenesis;
    private volatile @Nullable EpochSchedule epochSchedule;
    private volatile Optional<String> genesis = Optional.empty();
    private volatile long slot = -1;
    private volatile ClusterView view;

    /** A slot, and when it was first seen. */
    private record Progress(long slot, long sinceNs) {
        Progress to(long newSlot, long nowNs) {
            return newSlot == slot ? this : new Progress(newSlot, nowNs);
        }
    }

    /** {@code liveSlot} is that of the last shred that passed. */
    RpcSource(
            RpcClient client,
            boolean wantsStakes,
            Path dataDirectory,
            ClusterChanges changes,
            LongSupplier liveSlot,
            NanoClock clock) {
        this.client = client;
        this.stored = new StoredView(dataDirectory);
        this.changes = changes;
        this.changed = changes.newReader();
        this.liveSlot = liveSlot;
        this.clock = clock;
        this.servers = client.servers();
        this.live = new Progress(-1, clock.nanoTime());
        this.view = stored.load();
        duties.add(new Duty("leaders", this::refreshLeaders));
        if (wantsStakes) {
            duties.add(new Duty("stakes", this::refreshStakes));
        }
    }

    ClusterView view() {
        return view;
    }

    Optional<EpochSchedule> epochSchedule() {
        return Optional.ofNullable(epochSchedule);
    }

    Optional<String> genesisHash() {
        return genesis;
    }

    long slot() {
        return slot;
    }

    /** From any thread: whether leaders are held or the servers have had their first chance, having waited this long. */
    boolean awaitFirstRound(Duration limit) throws InterruptedException {
        return !view.epochs().isEmpty() || firstRound.await(limit.toNanos(), TimeUnit.NANOSECONDS);
    }

    List<Trouble> troubles() {
        return Stream.concat(duties.stream().map(duty -> duty.trouble), Stream.of(stored.trouble()))
                .toList();
    }

    @Override
    public int doWork() {
        ClusterView before = view;
        watchForChanges();
        try {
            for (Duty duty : duties) {
                duty.runIfDue();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return 0;
        } finally {
            firstRound.countDown();
        }
        if (view.equals(before)) {
            return 0;
        }
        stored.save(view);
        return 1;
    }

    @Override
    public String roleName() {
        return "leader-rpc";
    }

    private void watchForChanges() {
        if (changed.poll()) {
            learnAgain();
        }
        if (!servers.equals(client.servers())) {
            servers = client.servers();
            progress.keySet().retainAll(servers);
            duties.forEach(Duty::hurry);
        }
        live = live.to(liveSlot.getAsLong(), clock.nanoTime());
        if (isSilent()) {
            duties.get(0).waitAtMost(SILENT_POLL_NS);
        }
    }

    private boolean isSilent() {
        return clock.nanoTime() - live.sinceNs >= SILENT_POLL_NS;
    }

    private void learnAgain() {
        fetched.clear();
        toldSchedule = Optional.empty();
        duties.forEach(Duty::hurry);
    }

    private long refreshLeaders(RpcServer server) throws IOException, InterruptedException {
        ClusterQueries queries = new ClusterQueries(server::call);
        Optional<String> hash = queries.genesisHash();
        if (hash.isPresent()) {
            follow(hash.get(), server);
        }
        if (fetched.isEmpty()) {
            toldSchedule = queries.epochSchedule();
        }
        ClusterQueries.Position position = queries.position(toldSchedule);
        Progress moved = progress.merge(
                server, new Progress(position.slot(), clock.nanoTime()), (old, now) -> old.to(now.slot, now.sinceNs));
        boolean isStalled = clock.nanoTime() - moved.sinceNs >= STALL_NS;
        // A halted cluster still has leaders, but a stalled server must not take back what another has told.
        boolean isWhole = (isStalled && position.slot() < slot) || fetchEpochs(queries, position, server);
        if (isStalled) {
            throw new IOException("it has stalled at slot " + position.slot());
        }
        long slots = position.schedule().slotsIn(position.schedule().epochOf(position.slot()));
        long waitNs = Math.max(MIN_WAIT_NS, Math.min(MAX_EPOCH_POLL_NS, slots * POLL_NS_PER_SLOT));
        return isWhole ? waitNs : Math.min(waitNs, SILENT_POLL_NS);
    }

    /** A new genesis costs all that the node knows, so a fallback server that lags behind a reset is not believed. */
    private void follow(String hash, RpcServer server) throws IOException {
        if (genesis.isPresent() && !genesis.get().equals(hash)) {
            boolean contradictsAnother = witness != null && !server.equals(witness) && servers.contains(witness);
            if (contradictsAnother && (hash.equals(formerGenesis) || !isSilent())) {
                throw new IOException("it is on another genesis");
            }
            formerGenesis = genesis.get();
            LOG.warn("The cluster at {} has a new genesis, so all that was known of the old one is dropped", server);
            view = ClusterView.EMPTY;
            epochSchedule = null;
            slot = -1;
            learnAgain();
            changes.onSign(ClusterChanges.Sign.GENESIS, clock.nanoTime());
            changed.poll();
        }
        genesis = Optional.of(hash);
        witness = server;
    }

    /** False if the next epoch is not to be had yet. */
    private boolean fetchEpochs(ClusterQueries queries, ClusterQueries.Position position, RpcServer server)
            throws IOException, InterruptedException {
        EpochSchedule schedule = position.schedule();
        long current = schedule.epochOf(position.slot());
        slot = position.slot();
        fetched.removeIf(epoch -> view.epochs().stream().noneMatch(held -> held.number() == epoch));
        for (long epoch = current; epoch <= current + 1; epoch++) {
            if (fetched.contains(epoch)) {
                continue;
            }
            long firstSlot = schedule.firstSlotOf(epoch);
            // While epochs warm up, only its leaders tell the length of the next one.
            boolean isLengthKnown = epoch == current || toldSchedule.isPresent();
            SlotLeaders leaders = queries.leaders(firstSlot, schedule.slotsIn(epoch) * (isLengthKnown ? 1 : 2));
            if (leaders.isEmpty()) {
                if (epoch > current && slot - schedule.firstSlotOf(current) < SLOTS_UNTIL_ROOT) {
                    return false;
                }
                throw new IOException("it has no schedule for epoch " + epoch + " yet");
            }
            epochSchedule = isLengthKnown ? schedule : scheduleThrough(epoch, firstSlot, leaders);
            view = view.with(new ClusterView.Epoch(epoch, leaders), current);
            fetched.add(epoch);
            // Stakes change with the epoch.
            duties.forEach(Duty::hurry);
            LOG.info("Leaders of epoch {}, from slot {}, came from {}", epoch, firstSlot, server);
        }
        return true;
    }

    private static EpochSchedule scheduleThrough(long epoch, long firstSlot, SlotLeaders leaders) throws IOException {
        long lastSlot = leaders.extent().get(leaders.extent().size() - 1).last();
        try {
            return EpochSchedule.through(epoch, firstSlot, lastSlot - firstSlot + 1);
        } catch (IllegalArgumentException e) {
            throw new IOException("its schedule for epoch " + epoch + " has an impossible length", e);
        }
    }

    private long refreshStakes(RpcServer server) throws IOException, InterruptedException {
        view = new ClusterView(view.epochs(), new ClusterQueries(server::call).stakes());
        return STAKES_POLL_NS;
    }

    /** One thing to keep fresh, asked less often while every server fails. */
    private final class Duty {
        private final String subject;
        private final RpcClient.Question<Long> question;
        private final Trouble trouble = new Trouble();
        private long askedNs = clock.nanoTime();
        private long waitNs;
        private long retryWaitNs = MIN_WAIT_NS;

        /** The question returns how long its answer will do. */
        Duty(String subject, RpcClient.Question<Long> question) {
            this.subject = subject;
            this.question = question;
        }

        void hurry() {
            waitNs = 0;
        }

        /** Servers that fail are not hurried. */
        void waitAtMost(long limitNs) {
            if (trouble.current().isEmpty()) {
                waitNs = Math.min(waitNs, limitNs);
            }
        }

        void runIfDue() throws InterruptedException {
            if (clock.nanoTime() - askedNs < waitNs) {
                return;
            }
            try {
                waitNs = client.ask(question);
                retryWaitNs = MIN_WAIT_NS;
                trouble.clear();
            } catch (IOException e) {
                trouble.report("RPC gave no " + subject + ": " + e.getMessage());
                waitNs = retryWaitNs;
                retryWaitNs = Math.min(MAX_RETRY_WAIT_NS, 2 * retryWaitNs);
            }
            askedNs = clock.nanoTime();
        }
    }
}
