package dev.shredmesh.repair.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.repair.server.Counterparts.Peer;
import dev.shredmesh.wire.fixture.TestKeys;
import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServerLoadTest {
    private static final Query HELD = Query.shred(100, 5);
    private static final int NO_PEER_LIMIT = 1_000_000;

    @ParameterizedTest
    @CsvSource({
        "12000000, WINDOW_INDEX, 0.98",
        "12000000, ORPHAN, 0.98",
        "120000, WINDOW_INDEX, 0.86",
        "10000, ORPHAN, 0.4"
    })
    void theBudgetIsFilledAndNoSecondExceedsIt(long budget, RequestKind kind, double fill) {
        Counterparts rig = new Counterparts(new ServerSettings(budget, 0, NO_PEER_LIMIT, Set.of()));
        Peer peer = rig.peer(1).staked(1).proven();

        flood(rig, 3000, 30, peer.request(new Query(kind, 119, 0)), peer);

        LongSummaryStatistics seconds = IntStream.range(0, 2000)
                .mapToLong(ms -> rig.bytesByMs.subList(ms, ms + 1001).stream()
                        .mapToLong(Long::longValue)
                        .sum())
                .summaryStatistics();
        assertThat(seconds.getMax()).isLessThanOrEqualTo(budget);
        assertThat(seconds.getAverage()).isGreaterThan(fill * budget);
        assertThat(rig.count("signature_checks"))
                .as("only what is answered is checked")
                .isLessThanOrEqualTo(peer.replies + 2);
        assertThat(rig.count("queue_drops")).isPositive();
        assertThat(rig.count("rate_limited")).isPositive();
    }

    @Test
    void underStrainEachByteCostsTen() {
        Counterparts rig = new Counterparts(new ServerSettings(12_000_000, 0, NO_PEER_LIMIT, Set.of()));
        Peer peer = rig.peer(1).staked(1).proven();
        rig.isStrict = true;

        flood(rig, 1000, 20, peer.request(HELD), peer);

        assertThat(peer.receivedBytes).isBetween(1_150_000L, 1_200_200L);
    }

    @Test
    void theUnstakedShareOneBudgetThatLeavesTheRestToOthers() {
        Counterparts rig = new Counterparts(new ServerSettings(
                12_000_000,
                1_000_000,
                NO_PEER_LIMIT,
                Set.of(TestKeys.cheapSigner(4).pubkey())));
        Peer[] peers = {
            rig.peer(1).proven(),
            rig.peer(2).proven(),
            rig.peer(3).staked(1).proven(),
            rig.peer(4).proven()
        };

        flood(rig, 4000, 2, null, peers);

        assertThat((peers[0].replies + peers[1].replies) * Reply.LENGTH)
                .as("four seconds and a second's burst")
                .isBetween(4_900_000L, 5_000_000L);
        assertThat(List.of(peers[2].replies, peers[3].replies)).containsOnly(8000L);
        assertThat(rig.refused(Refusal.UNSTAKED_BUDGET)).isPositive();
    }

    @Test
    void oneKeyGets256RequestsASecondFromAllItsAddresses() {
        Counterparts rig = new Counterparts(ServerSettings.DEFAULT);
        Peer[] peers = {rig.peer(1).staked(1).proven(), rig.new Peer(1, 2).proven()};

        flood(rig, 2000, 1, null, peers);

        assertThat(peers[0].replies + peers[1].replies)
                .as("two seconds and a second's burst")
                .isBetween(760L, 768L);
    }

    @Test
    void underLoadTheAllowListComesFirstAndThenStake() {
        Counterparts rig = new Counterparts(new ServerSettings(
                12_000_000,
                12_000_000,
                NO_PEER_LIMIT,
                Set.of(TestKeys.cheapSigner(4).pubkey())));
        Peer unstaked = rig.peer(1).proven();
        Peer small = rig.peer(2).staked(5).proven();
        Peer large = rig.peer(3).staked(1L << 60).proven();
        Peer listed = rig.peer(4).proven();

        flood(rig, 1000, 4, null, unstaked, small, large, listed);
        assertThat(List.of(listed.replies, large.replies)).containsOnly(4000L);
        assertThat(small.replies).isBetween(1800L, 2000L);
        assertThat(unstaked.replies).isLessThan(100);

        flood(rig, 1000, 9, null, unstaked, small, large, listed);
        assertThat(listed.replies).isEqualTo(13_000);
        assertThat(large.replies).isLessThan(5000);
    }

    @Test
    void aProvenForgerCostsFewChecksAndStarvesNobody() {
        Counterparts rig = new Counterparts(new ServerSettings(12_000_000, 1_000_000, NO_PEER_LIMIT, Set.of()));
        Peer forger = rig.peer(1).staked(100).proven();
        Peer honest = rig.peer(2).staked(1).proven();
        byte[] forgery = forger.forgery();

        rig.run(1000, () -> {
            IntStream.range(0, 100).forEach(i -> forger.send(forgery));
            honest.send(honest.request(HELD));
        });

        assertThat(honest.replies).isEqualTo(1000);
        assertThat(rig.refused(Refusal.BAD_SIGNATURE)).isLessThanOrEqualTo(2 * RepairServer.FORGERIES_PER_SEC);
    }

    @Test
    void oneFloodingStrangerKeepsNoOtherFromItsPing() {
        Counterparts rig = new Counterparts(ServerSettings.DEFAULT);
        Peer flooder = rig.peer(1);

        flood(rig, 1000, 100, flooder.forgery(), flooder);

        assertThat(rig.count("signature_checks"))
                .isLessThanOrEqualTo(CheckAllowance.SOURCE_BURST + CheckAllowance.SOURCE_PER_SEC);
        assertThat(rig.peer(2).proven().ask(HELD)).hasSize(1);
    }

    @Test
    void strangersFromEverywhereCostBoundedChecksAndPingsAndHarmNoProvenPeer() {
        Counterparts rig = new Counterparts(ServerSettings.DEFAULT);
        Peer proven = rig.peer(1).proven();
        int[] next = {2};

        rig.run(1000, () -> IntStream.range(0, 20).forEach(i -> {
            Peer stranger = rig.peer(next[0]++);
            stranger.send(stranger.request(HELD));
        }));

        assertThat(rig.count("signature_checks"))
                .isLessThanOrEqualTo(CheckAllowance.TOTAL_BURST + CheckAllowance.TOTAL_PER_SEC + 2);
        assertThat(rig.metrics.value("sof_repair_serve_proven_peers")).isEqualTo(1);
        assertThat(proven.ask(HELD)).hasSize(1);
    }

    /** With no request given, each peer asks for a shred that is held. */
    private static void flood(Counterparts rig, int millis, int perMs, byte[] request, Peer... peers) {
        List<byte[]> requests = Arrays.stream(peers)
                .map(peer -> request != null ? request : peer.request(HELD))
                .toList();
        rig.run(millis, () -> {
            for (int i = 0; i < perMs * peers.length; i++) {
                peers[i % peers.length].send(requests.get(i % peers.length));
            }
        });
    }
}
