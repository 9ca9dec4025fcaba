package dev.shredmesh.repair.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Pubkey;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PeerSampleTest {
    private static final long MS = 1_000_000;

    private final PeerSample sample = new PeerSample(ClientSettings.DEFAULT, new SplittableRandom(1), 0);
    private final Patience patience = new Patience();

    @Test
    void tenPeersAreDrawnByStake() {
        sample.update(IntStream.range(0, 1000)
                .mapToObj(host -> peer(host, host < 500 ? 9_000_000 : 1_000_000))
                .toList());
        Set<String> heavy =
                IntStream.range(0, 500).mapToObj(host -> key(host).toString()).collect(Collectors.toSet());
        long heavyMembers = 0;

        for (int turn = 1; turn <= 500; turn++) {
            sample.maintain(turn * PeerSample.ROTATE_NS);
            assertThat(sample.status()).hasSize(10);
            heavyMembers += sample.status().stream()
                    .filter(peer -> heavy.contains(peer.key()))
                    .count();
        }

        assertThat(heavyMembers / 5000.0).isBetween(0.85, 0.95);
    }

    @Test
    void aFixedPeerIsAlwaysBesideTheSample() {
        RepairPeer fixed = RepairPeer.fixed(key(100), SimulatedNetwork.address(100, 1));
        sample.update(Stream.concat(Stream.of(fixed), IntStream.range(0, 50).mapToObj(host -> peer(host, 1000)))
                .toList());

        IntStream.range(0, 100).forEach(turn -> sample.maintain(turn * PeerSample.ROTATE_NS));

        assertThat(sample.status()).hasSize(11);
        assertThat(sample.find(fixed.key())).isNotNull();
    }

    @Test
    void theQuickerPeerIsAskedUnlessItMisses() {
        sample.update(List.of(peer(0, 1), peer(1, 1)));
        sample.maintain(0);
        PeerHealth slow = answering(0, 60 * MS);
        PeerHealth quick = answering(1, 10 * MS);
        assertThat(sample.choose(1, patience)).isSameAs(quick);

        IntStream.range(0, 3).forEach(miss -> quick.onOutcome(false, 0, 0));

        assertThat(sample.choose(1, patience)).isSameAs(slow);
    }

    @Test
    void aRetryGoesToAnotherPeer() {
        sample.update(List.of(peer(0, 1), peer(1, 1)));
        sample.maintain(0);
        PeerHealth slow = answering(0, 60 * MS);
        answering(1, 10 * MS);

        patience.onMiss(key(1), 0, 0);

        assertThat(sample.choose(1, patience)).isSameAs(slow);
    }

    @Test
    void aPeerThatKeepsMissingIsReplaced() {
        sample.update(IntStream.range(0, 11).mapToObj(host -> peer(host, 1)).toList());
        sample.maintain(0);
        PeerHealth failing = sample.choose(1, patience);
        IntStream.range(0, 4).forEach(miss -> failing.onOutcome(false, 0, 0));

        sample.maintain(1);

        assertThat(sample.find(failing.peer.key())).isNull();
        assertThat(sample.status()).hasSize(10);
    }

    @Test
    void aPeerIsNotAskedBelowItsLowestSlotOrOnceItHasLeft() {
        sample.update(List.of(new RepairPeer(key(0), SimulatedNetwork.address(0, 1), 1, 500, false)));
        sample.maintain(0);
        assertThat(sample.choose(499, patience)).isNull();
        assertThat(sample.choose(500, patience)).isNotNull();

        sample.update(List.of());

        assertThat(sample.choose(500, patience)).isNull();
    }

    private PeerHealth answering(int host, long roundTripNs) {
        PeerHealth peer = sample.find(key(host));
        for (int i = 0; i < 30; i++) {
            peer.onAnswer(0, roundTripNs);
            peer.onOutcome(true, 0, roundTripNs);
        }
        return peer;
    }

    private static RepairPeer peer(int host, long lamports) {
        return new RepairPeer(key(host), SimulatedNetwork.address(host, 1), lamports, 0, false);
    }

    private static Pubkey key(int host) {
        return TestKeys.cheapSigner(host).pubkey();
    }
}
