package dev.shredmesh.wire.ping;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;

class PingCacheTest {
    private static final long SECOND = 1_000_000_000L;
    private static final InetSocketAddress HOME = SimulatedNetwork.address(1, 8000);

    private final Signer peer = TestKeys.cheapSigner(1);
    private final List<DirectBuffer> pings = new ArrayList<>();
    private final DatagramSink sink = (to, buffer, offset, length) -> pings.add(buffer);
    private final PingCache cache = new PingCache(
            PingPong.REPAIR, TestKeys.cheapSigner(0), TestKeys.CHEAP_VERIFIER, 4, 100, new SplittableRandom(1), 0);

    @Test
    void aPongProvesOneKeyAtOneAddress() {
        InetSocketAddress otherPort = SimulatedNetwork.address(1, 8001);
        DirectBuffer pong = pingAndAnswer(peer, 0);

        assertThat(cache.onPong(otherPort, pong, 0, 0)).isFalse();
        assertThat(cache.onPong(HOME, PingPong.REPAIR.pong(TestKeys.cheapSigner(2), pings.get(0), 0), 0, 0))
                .isFalse();
        assertThat(cache.isProven(peer.pubkey(), HOME, 0)).isFalse();
        assertThat(cache.onPong(HOME, pong, 0, 0)).isTrue();
        assertThat(cache.isProven(peer.pubkey(), HOME, 0)).isTrue();
        assertThat(cache.isProven(peer.pubkey(), otherPort, 0)).isFalse();
    }

    @Test
    void aLateOrUnsignedPongProvesNothing() {
        DirectBuffer pong = pingAndAnswer(peer, 0);

        assertThat(cache.onPong(HOME, pong, 0, 20 * SECOND)).isFalse();
        pong.byteArray()[100] ^= 1;
        assertThat(cache.onPong(HOME, pong, 0, 0)).isFalse();
    }

    @Test
    void aProofIsRenewedLongBeforeItLapses() {
        cache.onPong(HOME, pingAndAnswer(peer, 0), 0, 0);

        assertThat(cache.pingIfDue(peer.pubkey(), HOME, sink, 319 * SECOND)).isFalse();
        assertThat(cache.pingIfDue(peer.pubkey(), HOME, sink, 320 * SECOND)).isTrue();
        assertThat(cache.isProven(peer.pubkey(), HOME, 1279 * SECOND)).isTrue();
        assertThat(cache.isProven(peer.pubkey(), HOME, 1280 * SECOND)).isFalse();
    }

    @Test
    void anUnansweredPingIsRepeatedAfterTwoSeconds() {
        assertThat(cache.pingIfDue(peer.pubkey(), HOME, sink, 0)).isTrue();
        assertThat(cache.pingIfDue(peer.pubkey(), HOME, sink, 2 * SECOND - 1)).isFalse();
        assertThat(cache.pingIfDue(peer.pubkey(), HOME, sink, 2 * SECOND)).isTrue();
    }

    @Test
    void aFloodOfStrangersIsRateLimitedAndDisplacesNeitherAProofNorAPingUnderWay() {
        Signer slow = TestKeys.cheapSigner(2);
        cache.onPong(HOME, pingAndAnswer(peer, 0), 0, 0);
        DirectBuffer slowPong = pingAndAnswer(slow, 0);

        for (int i = 10; i < 1000; i++) {
            cache.pingIfDue(TestKeys.cheapSigner(i).pubkey(), SimulatedNetwork.address(i, 1), sink, 0);
        }

        assertThat(pings).hasSize(100);
        assertThat(cache.isProven(peer.pubkey(), HOME, 0)).isTrue();
        assertThat(cache.onPong(HOME, slowPong, 0, SECOND)).isTrue();
    }

    @Test
    void aFullCacheGivesUpItsOldestProof() {
        for (int i = 1; i <= 5; i++) {
            cache.onPong(HOME, pingAndAnswer(TestKeys.cheapSigner(i), i), 0, i);
        }

        assertThat(cache.size()).isEqualTo(4);
        assertThat(cache.isProven(peer.pubkey(), HOME, 5)).isFalse();
    }

    private DirectBuffer pingAndAnswer(Signer signer, long nowNs) {
        assertThat(cache.pingIfDue(signer.pubkey(), HOME, sink, nowNs)).isTrue();
        return PingPong.REPAIR.pong(signer, pings.get(pings.size() - 1), 0);
    }
}
