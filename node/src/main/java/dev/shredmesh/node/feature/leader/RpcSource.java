package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.settings.SecretUrl;
import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps this epoch's leaders, the next one's and the stakes, from the first server that answers. It blocks on HTTP. */
final class RpcSource implements Agent {
    private static final Logger LOG = LoggerFactory.getLogger(RpcSource.class);
    private static final long MIN_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long MAX_RETRY_WAIT_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long MAX_EPOCH_POLL_NS = TimeUnit.MINUTES.toNanos(1);
    private static final long STAKES_POLL_NS = TimeUnit.MINUTES.toNanos(10);

    /** Several polls in even the shortest epoch of the fastest cluster. */
    private static final long POLL_NS_PER_SLOT = TimeUnit.MILLISECONDS.toNanos(25);

    private final List<RpcServer> servers;
    private final StoredView stored;
    private final NanoClock clock;
    private final List<Duty> duties = new ArrayList<>();

    /** Epochs fetched since the start. Those from the disk serve meanwhile, but may be another cluster's. */
    private final Set<Long> fetched = new HashSet<>();

    private final CountDownLatch firstRound = new CountDownLatch(1);

    private @Nullable HttpClient client;
    private @Nullable EpochSchedule epochSchedule;
    private volatile ClusterView view;

    /** Asks one server, and returns how long the answer will do. */
    @FunctionalInterface
    private interface Question {
        long ask(RpcServer server) throws IOException, InterruptedException;
    }

    RpcSource(List<SecretUrl> urls, boolean wantsStakes, Path dataDirectory, NanoClock clock, Duration timeout) {
        this.servers = urls.stream()
                .map(url -> new RpcServer(url, this::client, clock, timeout))
                .toList();
        this.stored = new StoredView(dataDirectory);
        this.clock = clock;
        this.view = stored.load();
        duties.add(new Duty("leaders", this::refreshLeaders));
        if (wantsStakes) {
            duties.add(new Duty("stakes", this::refreshStakes));
        }
    }

    ClusterView view() {
        return view;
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

    private long refreshLeaders(RpcServer server) throws IOException, InterruptedException {
        EpochSchedule schedule = epochSchedule != null ? epochSchedule : askEpochSchedule(server);
        long[] slot = {0};
        demand(server, "getEpochInfo", json -> slot[0] = json.scalars().count("absoluteSlot"));
        long current = schedule.epochOf(slot[0]);
        fetched.removeIf(epoch -> view.epochs().stream().noneMatch(held -> held.number() == epoch));
        for (long epoch = current; epoch <= current + 1; epoch++) {
            if (!fetched.contains(epoch)) {
                view = view.with(askLeaders(server, schedule, epoch), current);
                fetched.add(epoch);
                epochSchedule = schedule;
                LOG.info("Leaders of epoch {}, from slot {}, came from {}", epoch, schedule.firstSlotOf(epoch), server);
            }
        }
        return Math.max(MIN_WAIT_NS, Math.min(MAX_EPOCH_POLL_NS, schedule.slotsIn(current) * POLL_NS_PER_SLOT));
    }

    private long refreshStakes(RpcServer server) throws IOException, InterruptedException {
        VoteAccounts accounts = new VoteAccounts();
        demand(server, "getVoteAccounts", accounts::reply);
        view = new ClusterView(view.epochs(), accounts.stakes());
        return STAKES_POLL_NS;
    }

    private static EpochSchedule askEpochSchedule(RpcServer server) throws IOException, InterruptedException {
        List<EpochSchedule> answer = new ArrayList<>();
        demand(server, "getEpochSchedule", json -> {
            JsonWalk.Scalars fields = json.scalars();
            answer.add(new EpochSchedule(
                    fields.count("slotsPerEpoch"), fields.count("firstNormalEpoch"), fields.count("firstNormalSlot")));
        });
        return answer.get(0);
    }

    private static ClusterView.Epoch askLeaders(RpcServer server, EpochSchedule schedule, long epoch)
            throws IOException, InterruptedException {
        long firstSlot = schedule.firstSlotOf(epoch);
        long slots = schedule.slotsIn(epoch);
        SlotLeaders.Builder builder = new SlotLeaders.Builder();
        server.call(
                "getLeaderSchedule",
                Long.toString(firstSlot),
                json -> json.fields(leader -> json.elements(element -> {
                    long index = element.number();
                    if (index < 0 || index >= slots) {
                        throw new IllegalArgumentException("a slot outside the epoch");
                    }
                    builder.put(firstSlot + index, leader);
                })));
        SlotLeaders leaders = builder.build();
        if (leaders.isEmpty()) {
            throw new IOException("it has no schedule for epoch " + epoch + " yet");
        }
        return new ClusterView.Epoch(epoch, leaders);
    }

    private static void demand(RpcServer server, String method, JsonWalk.Value result)
            throws IOException, InterruptedException {
        if (!server.call(method, "", result)) {
            throw new IOException("no result for " + method);
        }
    }

    /** Made on this thread, since loading TLS would delay the node's start. It follows no redirect. */
    private HttpClient client() {
        if (client == null) {
            client = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .connectTimeout(Duration.ofSeconds(5))
                    .build();
        }
        return client;
    }

    /** One thing to keep fresh: asked of each server in turn, from the last that answered, and less often while all fail. */
    private final class Duty {
        private final String subject;
        private final Question question;
        private final Trouble trouble = new Trouble();
        private long dueNs = clock.nanoTime();
        private long retryWaitNs = MIN_WAIT_NS;
        private int first;

        Duty(String subject, Question question) {
            this.subject = subject;
            this.question = question;
        }

        void runIfDue() throws InterruptedException {
            if (clock.nanoTime() - dueNs < 0) {
                return;
            }
            StringJoiner failures = new StringJoiner("; ", "RPC gave no " + subject + ": ", "");
            for (int i = 0; i < servers.size(); i++) {
                int index = (first + i) % servers.size();
                try {
                    dueNs = question.ask(servers.get(index)) + clock.nanoTime();
                    first = index;
                    retryWaitNs = MIN_WAIT_NS;
                    trouble.clear();
                    return;
                } catch (IOException e) {
                    failures.add(servers.get(index) + ": " + e.getMessage());
                }
            }
            trouble.report(failures.toString());
            dueNs = clock.nanoTime() + retryWaitNs;
            retryWaitNs = Math.min(MAX_RETRY_WAIT_NS, 2 * retryWaitNs);
        }
    }
}
