package dev.shredmesh.repair.client;

import static dev.shredmesh.repair.client.Cluster.MS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class NearSourceTest {
    private enum Manner {
        ANSWERS,
        MISSES,
        SILENT
    }

    private final List<Long> pulledNs = new ArrayList<>();
    private int pulledShreds;
    private Manner manner = Manner.ANSWERS;
    private final Cluster cluster = new Cluster(1, ClientSettings.DEFAULT, 8192, Mesh::new);

    @Test
    void whatTheNearSourceHasIsNeverAskedOfAValidator() {
        cluster.withServers(3).playOn(2);
        cluster.play(1, 12, Cluster.Stream.losing(shred -> shred.fecSetIndex() != 320));
        cluster.play(3, 3, shred -> Cluster.LOST);
        cluster.playOn(8);

        assertThat(cluster.incompleteSlots()).isEmpty();
        assertThat(cluster.asked).isEmpty();
        assertThat((long) pulledShreds).isEqualTo(cluster.needed);
    }

    @Test
    void aMissGoesOnToValidatorsAtOnce() {
        assertThat(delayBeforeValidatorsNs(Manner.MISSES)).isLessThanOrEqualTo(10 * MS);
    }

    @Test
    void silenceGoesOnToValidatorsAfterTheTimeout() {
        assertThat(delayBeforeValidatorsNs(Manner.SILENT)).isBetween(150 * MS, 155 * MS);
    }

    @Test
    void withNoValidatorTheNearSourceIsAskedAgain() {
        manner = Manner.MISSES;
        loseASet();
        assertThat(cluster.incompleteSlots()).hasSize(1);

        manner = Manner.ANSWERS;
        cluster.playOn(10);

        assertThat(cluster.incompleteSlots()).isEmpty();
    }

    private long delayBeforeValidatorsNs(Manner how) {
        manner = how;
        cluster.withServers(3);
        loseASet();
        assertThat(cluster.incompleteSlots()).isEmpty();
        return cluster.asked.get(0).timeNs() - pulledNs.get(0);
    }

    private void loseASet() {
        cluster.playOn(2);
        cluster.play(1, 2, Cluster.Stream.losing(shred -> shred.fecSetIndex() == 0));
        cluster.playOn(8);
    }

    /** Gives at most 48 shreds of a tail at a time. */
    private final class Mesh implements NearSource {
        private final Cluster cluster;

        Mesh(Cluster cluster) {
            this.cluster = cluster;
        }

        @Override
        public boolean pullIndices(long slot, int[] indices, Runnable onMiss) {
            assertThat(indices).isSorted().hasSizeLessThanOrEqualTo(MAX_INDICES);
            pulledNs.add(cluster.now());
            cluster.network.after(
                    2 * MS,
                    switch (manner) {
                        case ANSWERS -> () -> Arrays.stream(indices).forEach(index -> deliver(slot, index));
                        case MISSES -> onMiss;
                        case SILENT -> () -> {};
                    });
            return true;
        }

        @Override
        public boolean pullTail(long slot, int fromIndex, Runnable onMiss) {
            return pullIndices(slot, IntStream.range(fromIndex, fromIndex + 48).toArray(), onMiss);
        }

        private void deliver(long slot, int index) {
            byte[] shred = new byte[ShredView.DATA_LENGTH];
            if (cluster.validators.cache.newReader().copy(slot, index, cluster.now(), new UnsafeBuffer(shred), 0)) {
                pulledShreds++;
                cluster.observer.offer(shred, Origin.REPAIR, cluster.now());
            }
        }
    }
}
