package dev.shredmesh.bench.stream;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchListener;
import dev.shredmesh.forkgraph.batch.BlockListener;
import dev.shredmesh.forkgraph.batch.Deshredder;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.wire.capture.CaptureReader;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredChecks;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Real transactions for a benchmark. */
final class Captures {
    private Captures() {}

    /** The whole batches that hold transactions. */
    static List<byte[]> batches(List<Path> captures) throws IOException {
        List<byte[]> batches = new ArrayList<>();
        BatchListener collector = new BatchListener() {
            @Override
            public void onBatch(Batch batch) {
                if (batch.transactionCount() > 0) {
                    batches.add(batch.toBytes());
                }
            }

            @Override
            public void onRetraction(Retraction retraction) {
                // Void transactions are as good for this.
            }
        };
        Deshredder deshredder = Deshredder.of(collector, new BlockListener() {}, new Metrics());
        AdmittedShred admitted = new AdmittedShred();
        MerkleTree tree = new MerkleTree();
        MerkleHasher hasher = new MerkleHasher();
        for (Path capture : captures) {
            try (CaptureReader reader = CaptureReader.open(capture)) {
                while (reader.next()) {
                    if (ShredChecks.checkFormat(
                                    admitted.shred().wrap(reader.buffer(), reader.offset()), reader.length())
                            == null) {
                        tree.resetTo(admitted.shred(), hasher);
                        System.arraycopy(tree.root(), 0, admitted.root(), 0, MerkleTree.ROOT_LENGTH);
                        deshredder.onShred(admitted);
                    }
                }
            }
        }
        return batches;
    }
}
