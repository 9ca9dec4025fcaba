package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.fixture.Vectors;
import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.DropReason;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.SignedSet;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DedupeTest {
    private final Harness harness = new Harness();

    @ParameterizedTest
    @CsvSource({"mainnet-427286518, 63, 81, 3", "slot-410010000, 59, 59, 1", "testnet-417955322, 320, 320, 10"})
    void aRealCapturePassesOnceWithOneCheckForEachSet(String name, int distinct, int forwarded, int sets) {
        Pubkey leader = Vectors.leader(name);
        Harness real = new Harness(
                CacheSettings.small(10_000, 4096),
                slot -> leader,
                Ed25519.fastest().newVerifier());
        List<byte[]> capture = Vectors.shreds(name);

        real.offer(capture);
        real.offer(capture);

        assertThat(real.drops).isEmpty();
        assertThat(real.passed).hasSize(forwarded);
        assertThat(ids(real.passed)).doesNotHaveDuplicates().containsAll(ids(capture));
        assertThat(Set.copyOf(ids(capture))).hasSize(distinct);
        assertThat(real.signatureChecks()).isEqualTo(sets);
        assertThat(real.metrics.value("sof_shred_equivocations_total")).isZero();
    }

    @Property(tries = 25)
    void inAnyOrderWithRepeatsAndDamageEachGenuineShredPassesOnce(@ForAll long seed) {
        Harness harness = new Harness();
        Random random = new Random(seed);
        List<byte[]> genuine = Harness.sets(Harness.leader(9), 9, 3, 0, true).stream()
                .flatMap(set -> set.shreds().stream())
                .toList();
        List<byte[]> traffic = new ArrayList<>();
        for (byte[] shred : genuine) {
            traffic.addAll(Collections.nCopies(1 + random.nextInt(3), shred));
            traffic.add(Harness.flipped(
                    shred, random.nextInt(ShredView.of(shred).variant().provenLength())));
            traffic.add(Arrays.copyOf(shred, random.nextInt(shred.length)));
        }
        Collections.shuffle(traffic, random);

        for (byte[] datagram : traffic) {
            harness.offer(datagram);
            harness.idle();
        }

        assertThat(harness.passed.stream().map(ByteBuffer::wrap))
                .containsExactlyInAnyOrderElementsOf(
                        genuine.stream().map(ByteBuffer::wrap).toList());
        assertThat(harness.drops).hasSize(2 * genuine.size());
        assertThat(harness.metrics.value("sof_shred_admitted_total")
                        + harness.metrics.value("sof_shred_dedupe_ingress_duplicate_drops_total")
                        + harness.metrics.value("sof_ingest_dropped_packets_total"))
                .isEqualTo(traffic.size());
    }

    @Test
    void theRetransmittersSignatureAndTrailingBytesMakeNoNewShred() {
        byte[] shred =
                Harness.sets(Harness.leader(9), 9, 1, 0, true).get(0).data().get(3);

        harness.offer(List.of(shred, Harness.flipped(shred, shred.length - 1), Arrays.copyOf(shred, shred.length + 4)));

        assertThat(harness.passed).containsExactly(shred);
        assertThat(harness.drops).isEmpty();
    }

    @Test
    void dedupeOutlastsTheCache() {
        Harness small = new Harness(CacheSettings.small(10_000, 256));
        List<SignedSet> sets = Harness.sets(9, 20, 0);
        sets.forEach(set -> small.offer(set.shreds()));
        small.nowNs += 20_000 * Harness.MS;
        small.idle();

        sets.forEach(set -> small.offer(set.shreds()));
        small.offer(Harness.flipped(sets.get(0).data().get(0), 500));

        assertThat(small.passed).hasSize(20 * 64);
        assertThat(small.drops).containsExactly(DropReason.BAD_PROOF);
    }

    @Test
    @Tag("slow")
    void noGenuineShredInTwoMillionIsTakenForARepeat() {
        for (long slot = 1; slot <= 128; slot++) {
            Harness.sets(slot, 256, 0).forEach(set -> harness.offer(set.shreds()));
            assertThat(harness.passed).hasSize(256 * 64);
            harness.passed.clear();
        }
    }

    @Test
    void aTrustedFeedNeedsNoLeaderAndIsStillDeduped() {
        Harness leaderless = new Harness(CacheSettings.small(10_000, 256), slot -> null, TestKeys.CHEAP_VERIFIER);
        byte[] shred = Harness.set(9).data().get(0);

        leaderless.offer(shred, 1, false);
        leaderless.offer(shred, 1, true);
        leaderless.offer(shred, 1, true);

        assertThat(leaderless.drops).containsExactly(DropReason.UNKNOWN_LEADER);
        assertThat(leaderless.passed).containsExactly(shred);
        assertThat(leaderless.signatureChecks()).isZero();
    }

    @Test
    void aTrustedFeedVouchesForNobodyElse() {
        List<byte[]> unsigned =
                Harness.sets(TestKeys.cheapSigner(77), 9, 1, 1, false).get(0).data();
        harness.offer(unsigned.get(0), 1, true);

        harness.offer(unsigned.get(1), 2, false);
        harness.offer(Harness.set(9).data().get(0), 2, false);

        assertThat(harness.drops).containsExactly(DropReason.BAD_SIGNATURE);
        assertThat(harness.passed)
                .containsExactly(unsigned.get(0), Harness.set(9).data().get(0));
    }

    @Test
    void admissionAllocatesNothing() {
        List<UnsafeBuffer> shreds = new ArrayList<>();
        Harness.sets(9, 40, 0).forEach(set -> set.shreds().forEach(shred -> shreds.add(new UnsafeBuffer(shred))));
        Pubkey leader = Harness.leader(9).pubkey();
        Metrics metrics = new Metrics();
        Admission admission = new Admission(
                new ShredCache(CacheSettings.small(10_000, 4096), metrics),
                slot -> leader,
                Harness.leader(0).pubkey(),
                (k, m, o, l, s, a) -> true,
                shred -> {},
                metrics,
                0);
        var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = 0;
        for (int i = 0; i < 2 * shreds.size(); i++) {
            before = i == 256 ? threads.getCurrentThreadAllocatedBytes() : before;
            admission.offer(shreds.get(i / 2), 0, shreds.get(i / 2).capacity(), harness.arrival);
        }

        assertThat((threads.getCurrentThreadAllocatedBytes() - before) / shreds.size())
                .isZero();
        assertThat(metrics.value("sof_shred_admitted_total")).isEqualTo(shreds.size());
    }

    private static List<String> ids(List<byte[]> shreds) {
        return shreds.stream().map(shred -> ShredView.of(shred).toString()).toList();
    }
}
