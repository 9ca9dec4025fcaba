package dev.shredmesh.node.hotpath;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Origin;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class RecentSlotsTest {
    private final RecentSlots slots = new RecentSlots();

    @Test
    void eachDataShredCountsOnceByItsWayAndAnOldRepairDisplacesNoLiveSlot() {
        List<SignedSet> sets = SyntheticChain.of(1, 2).next().sets();
        sets.get(0).shreds().forEach(shred -> add(shred, Origin.TURBINE, false));
        sets.get(1).data().subList(0, 10).forEach(shred -> add(shred, Origin.REPAIR, true));
        add(sets.get(1).data().get(31), Origin.REPAIR, false);
        add(
                new SyntheticChain(ChainShape.of(1, 1).from(1000 - 64))
                        .next()
                        .shreds()
                        .get(0),
                Origin.REPAIR,
                false);

        assertThat(slots.report(1003)).containsExactly(new RecentSlots.Report(1000, 32, 10, 1, 21, true));
    }

    private void add(byte[] shred, Origin origin, boolean isRebuilt) {
        AdmittedShred admitted = new AdmittedShred().mark(isRebuilt, true);
        admitted.shred().wrap(new UnsafeBuffer(shred), 0);
        admitted.arrival().set(origin, 0);
        slots.onShred(admitted);
    }
}
