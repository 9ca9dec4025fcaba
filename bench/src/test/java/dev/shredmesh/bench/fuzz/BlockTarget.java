package dev.shredmesh.bench.fuzz;

import dev.shredmesh.forkgraph.batch.BlockOrder;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.Markers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A faulty leader, who alters its shreds and then signs them, against recovery and the deshredder. */
final class BlockTarget implements FuzzTarget {
    private static final List<SignedSet> SETS = block();

    @Override
    public List<byte[]> seeds() {
        return Tampering.NONE;
    }

    @Override
    public boolean run(byte[] input) {
        Tampering tampering = new Tampering(input);
        Metrics metrics = new Metrics();
        SmallStore store = new SmallStore(new BlockOrder(metrics)::onShred);
        for (SignedSet set : SETS) {
            List<byte[]> shreds = new ArrayList<>();
            List<Integer> sent = new ArrayList<>();
            for (byte[] original : set.shreds()) {
                List<byte[]> edited = tampering.apply(original);
                edited.forEach(copy -> sent.add(shreds.size()));
                byte[] shred = Arrays.copyOf(edited.isEmpty() ? original : edited.get(0), original.length);
                shred[Signer.SIGNATURE_LENGTH] = original[Signer.SIGNATURE_LENGTH]; // Sealing needs the variant.
                shreds.add(shred);
            }
            List<byte[]> signed = Shredder.seal(shreds, SmallStore.LEADER).shreds();
            store.offer(sent.stream().map(signed::get).toList(), 0);
        }
        return metrics.value("sof_stream_batches_total") == SETS.size();
    }

    private static List<SignedSet> block() {
        BlockRef parent = new BlockRef(SmallStore.SLOT - 1, BlockId.of(new byte[32]));
        Shredder shredder = new Shredder(SmallStore.LEADER, 1, SmallStore.SLOT, parent.slot(), new byte[32]);
        List<SignedSet> sets = new ArrayList<>(shredder.shred(Markers.header(parent), 0, false));
        sets.addAll(shredder.shred(Markers.footer(parent), 0, false));
        sets.addAll(shredder.shred(Markers.finalTick(), 0, true));
        return sets;
    }
}
