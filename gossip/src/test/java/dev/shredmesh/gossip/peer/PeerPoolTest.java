package dev.shredmesh.gossip.peer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.IpLiteral;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class PeerPoolTest {
    private static final long SECOND = 1_000_000_000L;
    private static final long FOR_EVER = 1_000_000 * SECOND;

    private final List<Peer> dialing = new ArrayList<>();
    private final List<Pubkey> chosen = new ArrayList<>();
    private final List<Departure> departures = new ArrayList<>();
    private PeerPool pool = pool(3, 1, 1);
    private long nowNs;

    @Test
    void networksAreSlash16AndSlash48() {
        assertThat(subnet("20.1.0.1")).isEqualTo(subnet("20.1.255.9")).isNotEqualTo(subnet("20.2.0.1"));
        assertThat(subnet("2001:db8:1::1"))
                .isEqualTo(subnet("2001:db8:1:ffff::2"))
                .isNotEqualTo(subnet("2001:db8:2::1"));
    }

    @Property(tries = 30)
    void aFloodFromOneNetworkNeitherFillsTheTableNorTakesMoreThanOnePlace(@ForAll long seed) {
        pool = pool(3, 1, seed);
        IntStream.range(100, 300).forEach(peer -> offer(peer, 9));
        offer(1, 1);
        offer(2, 2);
        IntStream.range(300, 500).forEach(peer -> offer(peer, 9));

        run(2);

        assertThat(pool.peers()).hasSize(16);
        assertThat(activeKeys()).hasSize(3).contains(key(1), key(2));
    }

    @Test
    void aSharedNetworkIsUsedOnlyUntilThereIsAChoice() {
        IntStream.range(1, 4).forEach(peer -> offer(peer, 9));
        run(3);
        assertThat(pool.active()).hasSize(3);

        offer(4, 4);
        run(2);

        assertThat(activeKeys()).hasSize(3).contains(key(4));
        assertThat(departures).containsExactly(Departure.SAME_NETWORK);
    }

    @Test
    void theSameSeedMakesTheSameChoices() {
        List<List<Pubkey>> runs = Stream.of(5, 5, 6)
                .map(seed -> {
                    pool = pool(3, 1, seed);
                    IntStream.range(1, 16).forEach(peer -> offer(peer, peer));
                    run(2);
                    return activeKeys();
                })
                .toList();

        assertThat(runs.get(0)).isEqualTo(runs.get(1)).isNotEqualTo(runs.get(2));
    }

    @Test
    void aCandidateNeedsEnoughDistinctSourcesAndAPinnedPeerNone() {
        pool = pool(3, 2, 1);
        offer(1, 1);
        offer(1, 1);
        pool.pin(key(2), address(2, 2));
        run(1);
        assertThat(activeKeys()).containsExactly(key(2));

        pool.offer(key(1), address(1, 1), "another", FOR_EVER, nowNs);
        run(1);
        assertThat(activeKeys()).contains(key(1));
    }

    @Test
    void dialsAtOnceAreCapped() {
        IntStream.range(1, 9).forEach(peer -> offer(peer, peer));
        pool.tick(nowNs);
        pool.tick(nowNs + 5 * SECOND);
        assertThat(dialing).hasSize(2);
    }

    @Test
    void failuresBackOffTwiceAsLongEachTimeAndEndInQuarantine() {
        offer(1, 1);
        List<Long> triedAt = new ArrayList<>();
        for (; nowNs < 100 * SECOND; nowNs += SECOND / 100) {
            pool.tick(nowNs);
            if (!dialing.isEmpty()) {
                triedAt.add(nowNs);
                pool.onFailure(dialing.remove(0), nowNs);
            }
        }

        assertThat(triedAt).hasSize(3);
        assertThat(triedAt.get(1) - triedAt.get(0)).isBetween(SECOND, SECOND * 13 / 10);
        assertThat(triedAt.get(2) - triedAt.get(1)).isBetween(2 * SECOND, SECOND * 26 / 10);
        assertThat(pool.isQuarantined(key(1), nowNs)).isTrue();
    }

    @Test
    void quarantineHoldsTheKeyAndTheAddressBeyondThePeersPlaceInTheTableAndThenEnds() {
        offer(1, 1);
        run(1);
        pool.onMisbehaviour(pool.get(key(1)), nowNs);
        pool.remove(key(1));

        assertThat(pool.offer(key(1), address(7, 7), "gossip", FOR_EVER, nowNs)).isFalse();
        assertThat(pool.offer(key(2), address(1, 1), "gossip", FOR_EVER, nowNs)).isFalse();
        nowNs += 600 * SECOND;
        assertThat(offer(1, 1)).isTrue();
    }

    @Test
    void aPinnedPeerIsTriedForEverAndNobodyElseCanMoveIt() {
        pool.pin(key(1), address(1, 1));
        assertThat(offer(1, 5)).isFalse();
        for (; nowNs < 60 * SECOND; nowNs += SECOND / 4) {
            pool.tick(nowNs);
            dialing.forEach(peer -> pool.onFailure(peer, nowNs));
            dialing.clear();
        }
        assertThat(chosen).hasSizeGreaterThan(20);
    }

    @Test
    void aPeerThatAcceptsAndThenThrottlesLosesItsScoreAndThenItsPlace() {
        pool = pool(1, 1, 1);
        offer(1, 1);
        run(1);
        offer(2, 2);
        IntStream.range(0, 8).forEach(unused -> pool.get(key(1)).score().onLoss(0.9));
        run(20);
        assertThat(activeKeys()).as("on probation").containsExactly(key(1));

        run(15);

        assertThat(activeKeys()).containsExactly(key(2));
        assertThat(departures).containsExactly(Departure.LOW_SCORE);
    }

    @Test
    void evenAGoodPeerGivesWayAfterItsTenureButOnlyToOneThatIsConnectedAndUseful() {
        pool = pool(1, 1, 1);
        offer(1, 1);
        run(1);
        offer(2, 2);
        nowNs += 1800 * SECOND;
        pool.tick(nowNs);
        pool.onConnected(dialing.remove(0), false, nowNs);
        assertThat(activeKeys()).containsExactly(key(1));

        run(8);

        assertThat(activeKeys()).containsExactly(key(2));
        assertThat(departures).containsExactly(Departure.BUSY, Departure.TENURE);
    }

    @Test
    void aStalePeerIsKeptUntilThereIsAnotherAndAnExpiredOneIsNot() {
        pool = pool(1, 1, 1);
        offer(1, 1);
        run(1);
        pool.get(key(1)).stale(true);
        run(10);
        assertThat(activeKeys()).containsExactly(key(1));

        pool.offer(key(2), address(2, 2), "gossip", 5 * SECOND, nowNs);
        run(7);

        assertThat(departures).containsExactly(Departure.STALE, Departure.EXPIRED);
    }

    @Test
    void eachOfFirstShareLatencyLossAndFaultsMovesTheScore() {
        List<Consumer<Score>> harms = List.of(
                score -> score.onUsefulness(0),
                score -> score.onLatency(200_000_000),
                score -> score.onLoss(0.2),
                Score::onFault);
        for (Consumer<Score> harm : harms) {
            Score score = new Score();
            harm.accept(score);
            assertThat(score.value()).isPositive().isLessThan(new Score().value());
        }
    }

    private PeerPool pool(int maxActive, int minSources, long seed) {
        PoolSettings settings = new PoolSettings(
                maxActive,
                16,
                2,
                minSources,
                Duration.ofSeconds(1),
                3,
                Duration.ofMinutes(10),
                Duration.ofSeconds(30),
                Duration.ofMinutes(30));
        return new PeerPool(
                settings,
                new SplittableRandom(seed),
                new PeerPool.Listener() {
                    @Override
                    public void onChosen(Peer peer, Choice reason) {
                        dialing.add(peer);
                        chosen.add(peer.key());
                    }

                    @Override
                    public void onDropped(Peer peer, Departure reason) {
                        departures.add(reason);
                    }
                },
                nowNs);
    }

    /** Every dial succeeds. */
    private void run(int seconds) {
        for (long endNs = nowNs + seconds * SECOND; nowNs < endNs; nowNs += SECOND / 4) {
            pool.tick(nowNs);
            dialing.forEach(peer -> pool.onConnected(peer, true, nowNs));
            dialing.clear();
        }
    }

    private boolean offer(int peer, int network) {
        return pool.offer(key(peer), address(peer, network), "gossip", FOR_EVER, nowNs);
    }

    private List<Pubkey> activeKeys() {
        return pool.active().stream().map(Peer::key).toList();
    }

    private static Pubkey key(int peer) {
        return TestKeys.cheapSigner(peer).pubkey();
    }

    private static InetSocketAddress address(int peer, int network) {
        return SimulatedNetwork.address(5000 * peer + network, 12_000);
    }

    private static Subnet subnet(String ip) {
        return Subnet.of(new InetSocketAddress(IpLiteral.parse(ip), 1));
    }
}
