package dev.shredmesh.node.feature.lookup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.forkgraph.plugin.LoadedAddresses;
import dev.shredmesh.node.feature.grpc.yellowstone.Blocks;
import dev.shredmesh.node.feature.lookup.Transactions.Lookup;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The cache, its fetcher and its file, against a model of RPC and a clock of the test's. */
class LookupTest {
    private static final Identity PAYER = Identity.generate();
    private static final Pubkey A = key(201);
    private static final Pubkey B = key(202);

    private final Map<String, List<Integer>> onChain = new HashMap<>();
    private final ClusterChanges changes = new ClusterChanges();
    private String genesis = "first";
    private long maxBytes = 1 << 20;
    private boolean isDown;
    private int requests;
    private long nowNs;
    private Metrics metrics;
    private TableFetcher fetcher;
    private Resolver resolver;
    private Path file;

    @BeforeEach
    void start(@TempDir Path dir) {
        file = dir.resolve(TableFile.NAME);
        restart();
    }

    @Test
    void aTransactionIsResolvedWholeOrNotAtAllWithWritableAddressesFirst() throws InterruptedException {
        onChain.put(A.toString(), List.of(10, 11));
        onChain.put(B.toString(), List.of(20));
        Lookup[] lookups = {new Lookup(A, List.of(1), List.of(0)), new Lookup(B, List.of(1), List.of(0))};

        assertThat(resolve(lookups)).isNull();
        run(1);
        assertThat(resolve(lookups)).as("B is too short").isNull();
        onChain.put(B.toString(), List.of(20, 21));
        run(1);
        assertThat(resolve(lookups)).containsExactly(11, 21, 10, 20);
        assertThat(metrics.value("sof_lookup_resolutions_total", "result", "unresolved"))
                .isEqualTo(2);
    }

    @Test
    void anExtensionIsOnlyACueAndIsFetchedBeforeItsFirstUse() throws InterruptedException {
        extend();
        run(2);
        onChain.put(A.toString(), List.of(10));
        run(3);

        assertThat(resolve(first(A))).containsExactly(10);
        run(60);
        assertThat(requests).as("and then it is left alone").isEqualTo(7);
    }

    @Test
    void aLaggingServerOrAClosedTableChangesNothingAndATableMadeAgainReplacesTheOld() throws InterruptedException {
        Lookup second = new Lookup(A, List.of(1), List.of());
        for (List<Integer> answer : Arrays.asList(List.of(10, 11), List.of(10), null)) {
            onChain.put(A.toString(), answer);
            extend();
            run(1);
            assertThat(resolve(second)).containsExactly(11);
        }
        onChain.put(A.toString(), List.of(30));
        extend();
        run(1);

        assertThat(resolve(first(A))).containsExactly(30);
        assertThat(resolve(second)).isNull();
        assertThat(metrics.value("sof_lookup_replacements_total")).isOne();
    }

    @Test
    void aTableThatNeverComesIsAskedForEverMoreSeldomAndAFailureIsShown() throws InterruptedException {
        isDown = true;
        for (int second = 0; second < 300; second++) {
            resolve(first(A));
            run(1);
        }

        assertThat(requests).isBetween(8, 14);
        assertThat(fetcher.warnings()).singleElement().asString().endsWith("it is down");
    }

    @Test
    void afterAFailureEvenNewTablesWaitAndThenRequestsSpeedUpAgain() throws InterruptedException {
        isDown = true;
        missNewTables(0, 20);
        assertThat(requests).as("at 0, 2, 6 and 14 s").isEqualTo(4);

        isDown = false;
        missNewTables(20, 120);
        requests = 0;
        missNewTables(120, 130);
        assertThat(requests).isGreaterThanOrEqualTo(10);
    }

    @Test
    void aFullCacheKeepsWhatIsInUse() throws InterruptedException {
        maxBytes = 1000;
        restart();
        for (int table = 0; table < 20; table++) {
            onChain.put(key(table).toString(), List.of(table));
            resolve(first(key(table)));
            run(1);
            assertThat(resolve(first(key(0)))).containsExactly(0);
        }

        assertThat(metrics.value("sof_lookup_cache_bytes")).isBetween(500L, 1000L);
    }

    @Test
    void tablesSurviveARestartButNotDamageOrAnotherGenesis() throws IOException, InterruptedException {
        onChain.put(A.toString(), List.of(10));
        resolve(first(A));
        run(1);
        fetcher.onClose();
        onChain.clear();
        byte[] stored = Files.readAllBytes(file);
        assertThat(HexFormat.of().formatHex(stored))
                .as("format 1")
                .startsWith("534d4c54" + "00000001" + "00056669727374" + "00000001" + "c9".repeat(32) + "0001"
                        + "0a".repeat(32))
                .hasSize(2 * 89);

        for (int at = 0; at < stored.length; at++) {
            byte[] damaged = stored.clone();
            damaged[at] ^= 4;
            Files.write(file, damaged);
            assertThatIOException().isThrownBy(() -> TableFile.read(file, maxBytes));
        }
        Files.write(file, stored);
        restart();
        run(1);
        assertThat(resolve(first(A))).containsExactly(10);
        genesis = "second";
        restart();
        run(1);
        assertThat(resolve(first(A))).isNull();
    }

    private void restart() {
        metrics = new Metrics();
        TableCache cache = new TableCache(maxBytes, metrics);
        FetchPlan plan = new FetchPlan(metrics);
        fetcher = new TableFetcher(this::answer, changes.newReader(), cache, plan, file, () -> nowNs, metrics);
        fetcher.load(maxBytes);
        resolver = new Resolver(cache, plan, metrics);
    }

    private JsonNode answer(String method, Object... params) throws IOException {
        if (method.equals("getGenesisHash")) {
            return Json.MAPPER.valueToTree(genesis);
        }
        requests++;
        if (isDown) {
            throw new IOException("it is down");
        }
        return Json.MAPPER.valueToTree(Map.of(
                "value",
                ((List<?>) params[0])
                        .stream().map(onChain::get).map(LookupTest::account).toList()));
    }

    static Map<String, ?> account(List<Integer> addresses) {
        if (addresses == null) {
            return null;
        }
        ByteBuffer data =
                ByteBuffer.allocate(56 + 32 * addresses.size()).put((byte) 1).position(56);
        addresses.forEach(address -> data.put(key(address).toBytes()));
        return Map.of(
                "owner", Table.PROGRAM, "data", List.of(Base64.getEncoder().encodeToString(data.array()), "base64"));
    }

    private void run(int seconds) throws InterruptedException {
        for (int cycle = 0; cycle < 5 * seconds; cycle++) {
            nowNs += 200_000_000;
            fetcher.doWork();
        }
    }

    /** One a second. */
    private void missNewTables(int from, int to) throws InterruptedException {
        for (int table = from; table < to; table++) {
            resolve(first(key(table)));
            run(1);
        }
    }

    private void extend() {
        byte[] extension = Transactions.of(
                PAYER, new byte[32], List.of(A, Pubkey.parse(Table.PROGRAM)), 1, List.of(1, 0), new byte[] {2, 0, 0, 0
                });
        resolver.resolve(Blocks.viewOf(extension), new LoadedAddresses());
    }

    /** Null if it is unresolved. */
    private List<Integer> resolve(Lookup... lookups) {
        LoadedAddresses loaded = new LoadedAddresses();
        byte[] transaction = Transactions.of(PAYER, new byte[32], List.of(key(99)), 1, List.of(), new byte[0], lookups);
        if (!resolver.resolve(Blocks.viewOf(transaction), loaded)) {
            assertThat(loaded.count()).isZero();
            return null;
        }
        return IntStream.range(0, loaded.count())
                .mapToObj(i -> (int) loaded.key(i).toBytes()[0])
                .toList();
    }

    private static Lookup first(Pubkey table) {
        return new Lookup(table, List.of(0), List.of());
    }

    static Pubkey key(int fill) {
        byte[] bytes = new byte[32];
        Arrays.fill(bytes, (byte) fill);
        return Pubkey.of(bytes);
    }
}
