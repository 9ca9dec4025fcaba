package dev.shredmesh.ringcache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class RecoveryTest {
    @Property(tries = 30)
    void any32ShredsGiveTheMissingDataAtOnceAndNoCode(@ForAll long seed, @ForAll boolean isResigned) {
        Harness harness = new Harness(CacheSettings.small(10_000, 256));
        SignedSet set = Harness.sets(Harness.leader(9), 9, 1, 0, isResigned).get(0);
        List<byte[]> order = new ArrayList<>(set.shreds());
        Collections.shuffle(order, new Random(seed));
        List<byte[]> missingData =
                set.data().stream().filter(order.subList(32, 64)::contains).toList();

        harness.offer(order.subList(0, 31));
        assertThat(harness.rebuilt).isEmpty();
        harness.offer(order.get(31));
        assertThat(harness.rebuilt).containsExactlyElementsOf(missingData);
        assertThat(harness.passed).hasSize(32 + missingData.size());

        harness.offer(order.subList(32, 64));
        assertThat(harness.passed).containsExactlyInAnyOrderElementsOf(set.shreds());
        assertThat(harness.signatureChecks()).isOne();
    }

    @Property(tries = 20)
    void postponedRecoveryPassesEveryDataShredOnceInAnyOrder(@ForAll long seed) {
        Harness harness = postponing();
        Random random = new Random(seed);
        List<SignedSet> sets = Harness.sets(9, 20, 0);
        List<byte[]> order = new ArrayList<>();
        sets.forEach(set -> order.addAll(set.shreds().subList(20, 53)));
        Collections.shuffle(order, random);

        for (byte[] shred : order) {
            harness.offer(shred);
            if (random.nextInt(200) == 0) {
                harness.idle();
            }
        }
        harness.idle();

        assertThat(harness.passed.stream().map(ByteBuffer::wrap))
                .doesNotHaveDuplicates()
                .containsAll(sets.stream()
                        .flatMap(set -> set.data().stream())
                        .map(ByteBuffer::wrap)
                        .toList());
    }

    @Test
    void shredsThatWaitInTheSocketAreNotRebuilt() {
        Harness harness = postponing();
        harness.offer(Harness.set(9).code());
        harness.offer(Harness.set(9).data());
        harness.idle();

        assertThat(harness.passed).hasSize(64);
        assertThat(harness.rebuilt).isEmpty();
    }

    @Test
    void aBacklogWithoutEndPostponesRecoveryForAFewSetsAtMost() {
        Harness harness = postponing();
        harness.offer(Harness.set(9).code());
        assertThat(harness.admission.hasPostponed()).isTrue();

        harness.offer(Collections.nCopies(
                DueSets.PATIENCE_DATAGRAMS, Harness.set(10).data().get(0)));

        assertThat(harness.rebuilt).containsExactlyElementsOf(Harness.set(9).data());
    }

    @Test
    void codeAloneGivesAllTheDataAndTheCacheServesIt() {
        Harness harness = new Harness();
        harness.offer(Harness.set(9).code());
        assertThat(IntStream.range(0, 32).mapToObj(index -> harness.cached(9, index)))
                .containsExactlyElementsOf(Harness.set(9).data());
    }

    @Test
    void parityThatDoesNotMatchTheRootYieldsNothingAndBlocksNothing() {
        List<byte[]> shreds = new ArrayList<>(Harness.set(9).shreds());
        shreds.set(32, Harness.flipped(shreds.get(32), 600));
        SignedSet faulty = Shredder.seal(shreds, Harness.leader(9));
        Harness harness = new Harness();

        harness.offer(faulty.shreds().subList(1, 40));
        assertThat(harness.rebuilt).isEmpty();
        assertThat(harness.metrics.value("sof_shred_recovery_failures_total")).isOne();

        harness.offer(faulty.data().get(0));
        assertThat(harness.cached(9, 0)).isEqualTo(faulty.data().get(0));
    }

    @Test
    void twoVersionsOfASetAreNeverMixed() {
        Harness harness = new Harness();
        harness.offer(Harness.sets(9, 1, 0).get(0).code().subList(0, 20));
        harness.offer(Harness.sets(9, 1, 1).get(0).code().subList(10, 32));
        assertThat(harness.passed).hasSize(42);

        harness.offer(Harness.sets(9, 1, 1).get(0).code());
        assertThat(harness.rebuilt)
                .containsExactlyElementsOf(Harness.sets(9, 1, 1).get(0).data());
    }

    @Test
    void aSetWhoseShredsHaveExpiredWaitsFor32FreshOnes() {
        Harness harness = new Harness();
        SignedSet set = Harness.set(9);
        harness.offer(set.code().subList(0, 10));
        harness.nowNs += 11_000 * Harness.MS;
        harness.idle();

        harness.offer(set.code().subList(10, 32));
        assertThat(harness.rebuilt).isEmpty();
        harness.offer(set.data().subList(0, 10));
        assertThat(harness.rebuilt).containsExactlyElementsOf(set.data().subList(10, 32));
    }

    private static Harness postponing() {
        Harness harness = new Harness();
        harness.admission.postponeRecovery();
        return harness;
    }
}
