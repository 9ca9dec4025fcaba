package dev.shredmesh.transfer.file.download;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SchedulingTest {
    private final BlockQueue<String> queue = new BlockQueue<>(BitSet.valueOf(new long[] {0b1110}));

    @Test
    void retriesComeFirstAndGoToAnotherPeer() {
        assertThat(queue.tryClaim("a", false, false)).isEqualTo(1);
        queue.release(1, "a");
        assertThat(queue.tryClaim("a", false, false)).isEqualTo(2);
        assertThat(queue.tryClaim("b", false, false)).isEqualTo(1);
    }

    @Test
    void aDemotedPeerTakesRetriesOnly() {
        assertThat(queue.tryClaim("demoted", true, false)).isEqualTo(BlockQueue.NONE);
        queue.release(queue.tryClaim("a", false, false), "a");
        assertThat(queue.tryClaim("demoted", true, false)).isEqualTo(1);
    }

    @Test
    void aStolenBlockIsRetriedOnlyOnceNobodyFetchesIt() {
        IntStream.range(0, 3).forEach(unused -> queue.tryClaim("slow", false, false));
        assertThat(queue.trySteal("fast")).isEqualTo(3);
        queue.release(3, "slow");
        assertThat(queue.tryClaim("other", false, false)).isEqualTo(BlockQueue.NONE);
        queue.release(3, "fast");
        assertThat(queue.tryClaim("other", false, false)).isEqualTo(3);
    }

    @Test
    void aGoodBlockEndsParoleAndTheRunOfErrorsButKeepsStrikes() {
        PeerTrust trust = new PeerTrust();
        for (int strike = 0; strike < 2; strike++) {
            trust.onStrike();
            IntStream.range(0, 4).forEach(unused -> trust.onError());
            assertThat(trust.isRetryOnly()).isFalse();
            trust.onError();
            assertThat(trust.isRetryOnly()).isTrue();
            assertThat(trust.isOnParole()).isTrue();
            trust.onGoodBlock();
            assertThat(trust.isOnParole()).isFalse();
            assertThat(trust.isBanned()).isFalse();
        }
        trust.onStrike();
        assertThat(trust.isBanned()).isTrue();
    }
}
