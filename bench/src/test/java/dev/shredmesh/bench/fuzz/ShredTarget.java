package dev.shredmesh.bench.fuzz;

import dev.shredmesh.wire.shred.ShredView;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** A stranger's datagram, before and after a genuine set: nothing but the leader's bytes may pass, and all of those must. */
final class ShredTarget implements FuzzTarget {
    private static final List<byte[]> GENUINE = SmallStore.SET.shreds();

    @Override
    public List<byte[]> seeds() {
        return List.of(GENUINE.get(0), GENUINE.get(31), GENUINE.get(40));
    }

    @Override
    public boolean run(byte[] input) {
        BitSet passed = new BitSet();
        SmallStore store = new SmallStore(admitted -> {
            ShredView shred = admitted.shred();
            int proven = shred.variant().provenLength();
            if (passed.get(shred.leaf())
                    || !Arrays.equals(shred.toBytes(), 0, proven, GENUINE.get(shred.leaf()), 0, proven)) {
                throw new AssertionError("a repeated or altered shred passed: " + shred);
            }
            passed.set(shred.leaf());
        });
        store.offer(List.of(input, GENUINE.get(0), input, GENUINE.get(40), input, GENUINE.get(31)), 0);
        if (!passed.get(0) || !passed.get(31) || !passed.get(40)) {
            throw new AssertionError("a genuine shred was kept out");
        }
        return store.metrics.value("sof_ingest_dropped_packets_total") == 0;
    }
}
