package dev.shredmesh.node.feature.stream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class SetAlarmTest {
    private final ClusterChanges changes = new ClusterChanges();
    private boolean isInAHurry;
    private final SetAlarm alarm = new SetAlarm(() -> isInAHurry, changes.newReader());
    private final List<byte[]> shreds = SyntheticChain.of(1, 1).next().dataShreds();

    @Test
    void itRingsForTheEndOfABatchForTheShredThatCompletesASetAndTwiceBetween() {
        List<Integer> rung = IntStream.range(0, 32)
                .map(i -> 31 - i)
                .filter(i -> ringsFor(shreds.get(i)))
                .boxed()
                .toList();

        assertThat(rung).containsExactly(31, 18, 4, 0);
    }

    @Test
    void itRingsForEveryShredOfASlotWhoseCountIsGone() {
        byte[] newer = new SyntheticChain(ChainShape.of(1, 1).from(1016))
                .next()
                .dataShreds()
                .get(0);

        assertThat(ringsFor(newer)).isFalse();
        assertThat(ringsFor(shreds.get(0))).isTrue();
        changes.onSign(ClusterChanges.Sign.GENESIS, 0);
        assertThat(ringsFor(shreds.get(1))).as("in a new cluster").isFalse();
    }

    @Test
    void inAHurryItRingsForEachShredThatLengthensThePrefix() {
        isInAHurry = true;

        assertThat(IntStream.of(1, 0, 2, 4, 5, 3).filter(i -> ringsFor(shreds.get(i))))
                .containsExactly(0, 2, 3);
    }

    private boolean ringsFor(byte[] shred) {
        AdmittedShred admitted = new AdmittedShred();
        admitted.shred().wrap(new UnsafeBuffer(shred), 0);
        alarm.onShred(admitted);
        alarm.flush();
        boolean hasRung = alarm.hasRung();
        alarm.asIdleStrategy(Duration.ZERO).idle();
        return hasRung;
    }
}
