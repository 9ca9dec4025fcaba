package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Lists the transactions of a capture's shreds in block order: by slot, and then by place in the block. Those that an
 * UpdateParent voids are left out. It keeps 64 bytes of each transaction until it is asked.
 */
public final class BlockOrder implements ShredListener {
    private static final int SIGNATURE = Signer.SIGNATURE_LENGTH;

    private final NavigableMap<Long, List<Signatures>> slots = new TreeMap<>();
    private final Deshredder deshredder;

    private record Signatures(int startIndex, ByteBuffer bytes) {}

    /** The metrics get the {@code sof_stream_} counters, which say how many batches there were, and how many were bad. */
    public BlockOrder(Metrics metrics) {
        deshredder = Deshredder.of(new Collector(), new BlockListener() {}, metrics);
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        deshredder.onShred(admitted);
    }

    /** Gives each transaction's first signature, in a new array. */
    public void forEachSignature(Consumer<byte[]> consumer) {
        for (List<Signatures> batches : slots.values()) {
            batches.sort(Comparator.comparingInt(Signatures::startIndex));
            for (Signatures batch : batches) {
                for (int at = 0; at < batch.bytes.capacity(); at += SIGNATURE) {
                    byte[] signature = new byte[SIGNATURE];
                    batch.bytes.get(at, signature);
                    consumer.accept(signature);
                }
            }
        }
    }

    private List<Signatures> batchesOf(long slot) {
        return slots.computeIfAbsent(slot, unused -> new ArrayList<>());
    }

    private final class Collector implements BatchListener {
        @Override
        public void onBatch(Batch batch) {
            ByteBuffer bytes = ByteBuffer.allocate(batch.transactionCount() * SIGNATURE);
            for (EntryCursor entries = batch.entries(); entries.nextTransaction(); ) {
                bytes.put(entries.transaction().signature());
            }
            batchesOf(batch.slot()).add(new Signatures(batch.startIndex(), bytes));
        }

        @Override
        public void onRetraction(Retraction retraction) {
            batchesOf(retraction.slot()).removeIf(batch -> batch.startIndex < retraction.beforeIndex());
        }
    }
}
