package dev.shredmesh.node.feature.lookup;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.wire.file.FileErrors;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The cache's one writer. Each cycle makes at most one request for tables, so the pause between cycles caps their rate. */
final class TableFetcher implements Agent {
    private static final int TABLES_PER_REQUEST = 100;
    private static final int MAX_HASH_CHARS = 44;
    private static final long SAVE_PERIOD_NS = TimeUnit.MINUTES.toNanos(5);
    private static final long GENESIS_RETRY_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long FIRST_BACKOFF_NS = TimeUnit.SECONDS.toNanos(2);
    private static final long LONGEST_BACKOFF_NS = TimeUnit.MINUTES.toNanos(1);

    /** A table can be used one slot after it is extended, which under Tower is 13 s before that is finalized. */
    private static final Map<String, String> OPTIONS = Map.of("encoding", "base64", "commitment", "confirmed");

    private final Logger log = LoggerFactory.getLogger(TableFetcher.class);
    private final Rpc rpc;
    private final ClusterChanges.Reader clusterChanges;
    private final TableCache cache;
    private final FetchPlan plan;
    private final Path file;
    private final NanoClock clock;
    private final EnumCounters<Answer> answers;
    private final Counter failures;
    private String genesis = "";
    private boolean isGenesisChecked;
    private long genesisDueNs;
    private long backoffNs;
    private long fetchDueNs;
    private boolean isDirty;
    private long savedNs;
    private volatile @Nullable String problem;

    @FunctionalInterface
    interface Rpc {
        JsonNode call(String method, Object... params) throws IOException, InterruptedException;
    }

    private enum Answer {
        TABLE,
        /** Not made yet, or closed. What is cached stays, for replays. */
        ABSENT,
        NOT_A_TABLE
    }

    TableFetcher(
            Rpc rpc,
            ClusterChanges.Reader clusterChanges,
            TableCache cache,
            FetchPlan plan,
            Path file,
            NanoClock clock,
            Metrics metrics) {
        this.rpc = rpc;
        this.clusterChanges = clusterChanges;
        this.cache = cache;
        this.plan = plan;
        this.file = file;
        this.clock = clock;
        savedNs = clock.nanoTime();
        genesisDueNs = savedNs;
        fetchDueNs = savedNs;
        answers = metrics.counters(
                "sof_lookup_fetched_total",
                "Accounts fetched as lookup tables, by what RPC said.",
                "answer",
                Answer.class);
        failures = metrics.counter("sof_lookup_failed_requests_total", "Requests for lookup tables that failed.");
    }

    /** Before the first cycle. */
    void load(long maxBytes) {
        try {
            TableFile stored = TableFile.read(file, maxBytes);
            genesis = stored.genesis();
            stored.tables().forEach(cache::put);
        } catch (NoSuchFileException firstStart) {
            log.debug("No lookup tables are stored");
        } catch (IOException e) {
            log.warn("{}: {}; the tables will be fetched again", file, FileErrors.reason(e));
        }
    }

    @Override
    public int doWork() throws InterruptedException {
        long nowNs = clock.nanoTime();
        if (clusterChanges.poll()) {
            forget();
            isGenesisChecked = false;
            genesisDueNs = nowNs;
        }
        List<Pubkey> due = nowNs - fetchDueNs < 0 ? List.of() : plan.take(TABLES_PER_REQUEST, nowNs);
        if (!isGenesisChecked
                && nowNs - genesisDueNs >= 0
                && !(due.isEmpty() && cache.all().isEmpty())) {
            checkGenesis(nowNs);
        }
        if (!due.isEmpty()) {
            fetch(due);
        }
        if (nowNs - savedNs >= SAVE_PERIOD_NS) {
            save();
        }
        return 0;
    }

    @Override
    public void onClose() {
        save();
    }

    @Override
    public String roleName() {
        return "lookup";
    }

    List<String> warnings() {
        String reason = problem;
        return reason == null
                ? List.of()
                : List.of("Lookup tables cannot be fetched, so filters may miss v0 transactions: " + reason);
    }

    private void save() {
        savedNs = clock.nanoTime();
        if (isDirty) {
            try {
                new TableFile(genesis, cache.all()).write(file);
                isDirty = false;
            } catch (IOException e) {
                log.warn("{} was not written: {}", file, FileErrors.reason(e));
            }
        }
    }

    /** A cluster that was reset while this node was down can have other tables at the same addresses. */
    private void checkGenesis(long nowNs) throws InterruptedException {
        genesisDueNs = nowNs + GENESIS_RETRY_NS;
        try {
            String hash = rpc.call("getGenesisHash").asText();
            if (!hash.isEmpty() && hash.length() <= MAX_HASH_CHARS) {
                if (!genesis.isEmpty() && !genesis.equals(hash)) {
                    forget();
                }
                genesis = hash;
                isGenesisChecked = true;
            }
        } catch (IOException e) {
            log.debug("No genesis hash: {}", e.getMessage());
        }
    }

    /** A 429 pauses the server for the leader schedule too. So requests slow down at once, and speed up by degrees. */
    private void fetch(List<Pubkey> addresses) throws InterruptedException {
        try {
            JsonNode accounts = rpc.call(
                            "getMultipleAccounts",
                            addresses.stream().map(Pubkey::toString).toList(),
                            OPTIONS)
                    .path("value");
            if (!accounts.isArray() || accounts.size() != addresses.size()) {
                throw new IOException("getMultipleAccounts gave another number of accounts than was asked for");
            }
            for (int i = 0; i < addresses.size(); i++) {
                answers.increment(take(addresses.get(i), accounts.get(i)));
            }
            problem = null;
            backoffNs -= backoffNs / 4;
        } catch (IOException e) {
            failures.increment();
            problem = e.getMessage();
            backoffNs = Math.min(LONGEST_BACKOFF_NS, Math.max(FIRST_BACKOFF_NS, 2 * backoffNs));
        }
        fetchDueNs = clock.nanoTime() + backoffNs;
    }

    private Answer take(Pubkey address, JsonNode account) {
        Table table = Table.ofAccount(account);
        if (table == null) {
            return account.isNull() ? Answer.ABSENT : Answer.NOT_A_TABLE;
        }
        isDirty |= cache.put(address, table);
        return Answer.TABLE;
    }

    private void forget() {
        isDirty |= !cache.all().isEmpty();
        cache.clear();
    }
}
