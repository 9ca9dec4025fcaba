package dev.shredmesh.node.feature.leader;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.leader.EpochSchedule;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RpcSourceTest {
    @TempDir
    Path data;

    private final FakeCluster cluster = new FakeCluster();
    private final ClusterChanges changes = new ClusterChanges();
    private long nowNs;

    @AfterEach
    void stop() {
        cluster.close();
    }

    @Test
    void thisEpochAndTheNextAreFetchedOnceWithExactStakes() {
        RpcSource source = source(cluster.url());
        after(Duration.ZERO, source);
        after(Duration.ofMinutes(2), source);
        assertCovers(source, 8160, 8160 + 2 * 8192 - 1);
        assertThat(source.view().leaderOf(8159)).isNull();
        assertThat(source.view().leaderOf(8160 + 2 * 8192)).isNull();
        assertThat(source.view().stakes()).isEqualTo(Map.of(FakeCluster.LEADERS.get(0), FakeCluster.STAKE));
        assertThat(cluster.calls).filteredOn("getLeaderSchedule"::equals).hasSize(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void warmUpEpochsAreFollowedAndOldOnesForgotten(boolean isMinimalApi) {
        cluster.isMinimal = isMinimalApi;
        RpcSource source = source(cluster.url());
        for (long slot : new long[] {0, 31, 32, 95, 96, 224, 480, 992, 2016, 4064, 8159, 8160}) {
            cluster.slot = slot;
            after(Duration.ofMinutes(1), source);
            assertCovers(source, slot, slot + 64);
            assertThat(source.epochSchedule().orElseThrow().epochOf(slot + 64))
                    .isEqualTo(cluster.schedule.epochOf(slot + 64));
            assertThat(problems(source)).isEmpty();
        }
        assertThat(source.view().epochs()).hasSizeLessThanOrEqualTo(4);
    }

    @Test
    void anEpochBoundaryAndARestartNeedNoRpc() {
        source(cluster.url()).doWork();
        cluster.close();
        RpcSource restarted = source(cluster.url());
        restarted.doWork();
        assertCovers(restarted, 8160 + 8192 - 10, 8160 + 8192 + 10);
        assertThat(restarted.view().stakes()).hasSize(1);
        assertThat(problems(restarted)).contains("cannot connect");
    }

    @Test
    void aStoredCopyOfAnotherClusterGivesWayToRpc() {
        cluster.leaders = slot -> TestKeys.cheapSigner(99).pubkey();
        source(cluster.url()).doWork();
        cluster.leaders = FakeCluster::leaderOf;
        RpcSource restarted = source(cluster.url());
        restarted.doWork();
        assertCovers(restarted, 8160, 8160 + 2 * 8192 - 1);
    }

    @Test
    void aNextEpochThatIsNotKnownYetIsAskedForAgain() {
        cluster.epochsAhead = 0;
        RpcSource source = source(cluster.url());
        source.doWork();
        assertCovers(source, 10_000, 10_001);
        assertThat(problems(source)).contains("no schedule for epoch 9 yet");
        cluster.epochsAhead = 1;
        after(Duration.ofSeconds(1), source);
        assertCovers(source, 20_000, 20_001);
        assertThat(problems(source)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aServerIsLeftAloneForAsLongAsRetryAfterSays(boolean asDate) {
        String wait = asDate
                ? java.time.format.DateTimeFormatter.RFC_1123_DATE_TIME.format(
                        ZonedDateTime.now(ZoneOffset.UTC).plusSeconds(300))
                : "300";
        cluster.fault = exchange -> {
            exchange.getResponseHeaders().add("Retry-After", wait);
            FakeCluster.reply(exchange, 429, "slow down");
        };
        RpcSource source = source(cluster.url());
        source.doWork();
        cluster.fault = null;
        for (int second = 0; second < 200; second++) {
            after(Duration.ofSeconds(1), source);
        }
        assertThat(cluster.calls).hasSize(1);
        after(Duration.ofSeconds(101), source);
        assertCovers(source, 10_000, 10_001);
    }

    @Test
    void failuresAreRetriedLessAndLessOften() {
        cluster.fault = exchange -> FakeCluster.reply(exchange, 429, "slow down");
        RpcSource source = source(cluster.url());
        for (int tick = 0; tick < 600; tick++) {
            after(Duration.ofMillis(100), source);
        }
        assertThat(cluster.calls).hasSizeBetween(5, 16);
    }

    @Test
    void urlsAreTriedInTurnAndTheOneThatAnswersIsKept() {
        try (FakeCluster broken = new FakeCluster()) {
            broken.fault = exchange -> FakeCluster.reply(exchange, 500, "oops");
            RpcSource source = source(broken.url(), cluster.url());
            after(Duration.ZERO, source);
            int asked = broken.calls.size();
            after(Duration.ofHours(1), source);
            assertCovers(source, 10_000, 10_001);
            assertThat(broken.calls).isNotEmpty().hasSize(asked);
            assertThat(problems(source)).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            403 | bad key KEY                                   | HTTP 403 (check the API key): bad
            200 | {"error":{"code":-32005,"message":"KEY is behind"}} | error -32005 for getEpochInfo (*** is behind)
            200 | {"error":{"code":"KEY"}}                      | a malformed reply
            200 | <html>KEY</html>                              | a malformed reply
            200 | {"result":{"slotsPerEpoch":"KEY"}}            | a malformed reply
            200 | {"result":{"slotsPerEpoch":0,"firstNormalEpoch":0,"firstNormalSlot":0}} | a malformed reply
            200 | {"result":null}                               | no result
            """)
    void aBadReplyIsNamedWithoutTheApiKey(int status, String body, String expected) {
        cluster.fault = exchange -> FakeCluster.reply(exchange, status, body.replace("KEY", FakeCluster.API_KEY));
        RpcSource source = source(cluster.url());
        source.doWork();
        assertThat(problems(source)).contains(expected, "http://127.0.0.1:").doesNotContain(FakeCluster.API_KEY);
    }

    @Test
    void aDamagedCopyIsReplacedAndANewerOneIsNot() throws IOException {
        source(cluster.url()).doWork();
        Path file = data.resolve(StoredView.FILE_NAME);
        byte[] bytes = Files.readAllBytes(file);
        assertThat(new String(bytes, StandardCharsets.ISO_8859_1)).doesNotContain(FakeCluster.API_KEY);
        bytes[bytes.length / 2] ^= 1;
        Files.write(file, bytes);
        RpcSource source = source(cluster.url());
        assertThat(source.view().epochs()).isEmpty();
        assertThat(problems(source)).contains("damaged");
        source.doWork();
        assertCovers(source(cluster.url()), 10_000, 10_001);

        bytes[7] = 2;
        Files.write(file, bytes);
        source = source(cluster.url());
        source.doWork();
        assertCovers(source, 10_000, 10_001);
        assertThat(problems(source)).contains("a newer shredmesh wrote it");
        assertThat(file).hasBinaryContent(bytes);
    }

    @Test
    void realRepliesAreRead() {
        Map<String, String> replies = Map.of(
                "getGenesisHash",
                "{\"result\":\"hash\"}",
                "getEpochSchedule",
                new String(Vectors.bytes("rpc/getEpochSchedule.json"), UTF_8)
                        .replace("\"slotsPerEpoch\": 8192", "\"slotsPerEpoch\": 432000"),
                "getEpochInfo",
                "{\"result\":{\"absoluteSlot\":9000}}",
                "getLeaderSchedule",
                new String(Vectors.bytes("rpc/getLeaderSchedule.json"), UTF_8),
                "getVoteAccounts",
                new String(Vectors.bytes("rpc/getVoteAccounts.json"), UTF_8));
        cluster.fault =
                exchange -> FakeCluster.reply(exchange, 200, replies.get((String) exchange.getAttribute("method")));
        RpcSource source = source(cluster.url());
        source.doWork();
        assertThat(problems(source)).isEmpty();
        assertThat(source.view().leaderOf(8160 + 32_572)).hasToString("11AMA4mnNbsrPQeuoNN7uiZVJZtqEzQHrTfa5vnbcjk");
        assertThat(source.view().stakes().values())
                .contains(11_465_289_069_670L)
                .anyMatch(stake -> stake > 1L << 53);
    }

    @Test
    void aStalledServerIsLeftForOneThatMoves() {
        try (FakeCluster stalled = new FakeCluster()) {
            cluster.slot = 100_000;
            RpcSource source = source(stalled.url(), cluster.url());
            for (int second = 0; second < 20; second++) {
                after(Duration.ofSeconds(1), source);
            }
            assertCovers(source, 100_000, 100_100);
            assertThat(problems(source)).isEmpty();
            int asked = stalled.calls.size();
            after(Duration.ofHours(1), source);
            assertThat(stalled.calls).hasSize(asked);

            cluster.close();
            after(Duration.ofMinutes(1), source);
            assertThat(problems(source)).contains("stalled at slot 10000");
            assertCovers(source, 100_000, 100_100);
        }
    }

    @Test
    void aNewGenesisDropsTheOldLeadersAndIsSignalledOnce() {
        RpcSource source = source(cluster.url());
        source.doWork();
        cluster.genesis = "second";
        cluster.schedule = new EpochSchedule(64, 0, 0);
        cluster.slot = 0;
        after(Duration.ofSeconds(3), source);
        after(Duration.ofSeconds(3), source);
        assertCovers(source, 0, 127);
        assertThat(source.view().leaderOf(10_000)).isNull();
        assertThat(source.epochSchedule()).contains(cluster.schedule);
        assertThat(changes.count()).isOne();
    }

    @Test
    void aFallbackThatMissedTheResetDoesNotTakeTheNodeBack() {
        try (FakeCluster behind = new FakeCluster()) {
            RpcSource source = source(cluster.url(), behind.url());
            source.doWork();
            cluster.genesis = "second";
            cluster.slot = 100_000;
            after(Duration.ofSeconds(3), source);
            cluster.close();
            after(Duration.ofSeconds(3), source);
            assertThat(problems(source)).contains("it is on another genesis");
            assertCovers(source, 100_000, 100_100);
            assertThat(changes.count()).isOne();
        }
    }

    @Test
    void aFallbackOfAnotherClusterIsRefusedWhileShredsPass() {
        try (FakeCluster other = new FakeCluster()) {
            other.genesis = "other";
            RpcSource source = new RpcSource(
                    FakeCluster.clientOf(() -> nowNs, cluster.url(), other.url()),
                    false,
                    data,
                    changes,
                    () -> nowNs,
                    () -> nowNs);
            source.doWork();
            cluster.close();
            after(Duration.ofMinutes(1), source);
            assertThat(problems(source)).contains("it is on another genesis");
            assertThat(changes.count()).isZero();
        }
    }

    @Test
    void aNewShredVersionHasTheLeadersFetchedAgainAtOnce() {
        cluster.leaders = slot -> TestKeys.cheapSigner(99).pubkey();
        RpcSource source = source(cluster.url());
        source.doWork();
        cluster.leaders = FakeCluster::leaderOf;
        changes.onSign(ClusterChanges.Sign.SHRED_VERSION, nowNs);
        source.doWork();
        assertCovers(source, 8160, 8160 + 2 * 8192 - 1);
    }

    @Test
    void whileShredsPassTheServerIsAskedOnceAMinute() {
        RpcSource source = new RpcSource(
                FakeCluster.clientOf(() -> nowNs, cluster.url()), false, data, changes, () -> nowNs, () -> nowNs);
        for (int second = 0; second < 150; second++) {
            after(Duration.ofSeconds(1), source);
        }
        assertThat(cluster.calls).filteredOn("getEpochInfo"::equals).hasSize(3);
    }

    private RpcSource source(String... urls) {
        return new RpcSource(FakeCluster.clientOf(() -> nowNs, urls), true, data, changes, () -> -1, () -> nowNs);
    }

    private void after(Duration time, RpcSource source) {
        nowNs += time.toNanos();
        source.doWork();
        cluster.advance();
    }

    private static String problems(RpcSource source) {
        return source.troubles().stream()
                .flatMap(trouble -> trouble.current().stream())
                .collect(Collectors.joining("\n"));
    }

    private static void assertCovers(RpcSource source, long first, long last) {
        assertThat(LongStream.rangeClosed(first, last).filter(slot -> !FakeCluster.leaderOf(slot)
                        .equals(source.view().leaderOf(slot))))
                .isEmpty();
    }
}
