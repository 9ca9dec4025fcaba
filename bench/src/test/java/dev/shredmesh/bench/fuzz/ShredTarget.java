package dev.shredmesh.bench.fuzz;

import dev.shredmesh.wire.fixture.TestKeys;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** A stranger's datagram, before and after a genuine set: nothing but the leader's bytes may pass, and all of those must. */
final class ShredTarget implements FuzzTarget {
    private static final List<byte[]> GENUINE = SmallStore.SET.shreds();

    /** Jazzer watches comparisons, and so learns to forge a cheap signature for any root. */
    private static final Verifier ONLY_THE_GENUINE_SET = (key, message, offset, length, signature, at) ->
            Arrays.equals(message, offset, offset + length, SmallStore.SET.root(), 0, MerkleTree.ROOT_LENGTH)
                    && TestKeys.CHEAP_VERIFIER.verify(key, message, offset, length, signature, at);

    @Override
    public List<byte[]> seeds() {
        return List.of(GENUINE.get(0), GENUINE.get(31), GENUINE.get(40));
    }

    @Override
    public boolean run(byte[] input) {
        BitSet passed = new BitSet();
        SmallStore store = new SmallStore(ONLY_THE_GENUINE_SET, admitted -> {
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
