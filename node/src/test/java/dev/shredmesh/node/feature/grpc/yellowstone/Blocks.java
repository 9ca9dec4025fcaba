package dev.shredmesh.node.feature.grpc.yellowstone;

import com.google.protobuf.ByteString;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** What synthetic blocks hold. */
public final class Blocks {
    private Blocks() {}

    public static List<TransactionView> transactionsOf(SyntheticBlock block) {
        List<TransactionView> all = new ArrayList<>();
        for (byte[] batch : block.entryBatches()) {
            for (EntryCursor entries = new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
                    entries.nextTransaction(); ) {
                all.add(viewOf(entries.transaction().toBytes()));
            }
        }
        return all;
    }

    public static TransactionView viewOf(byte[] transaction) {
        TransactionView view = new TransactionView();
        if (!view.wrap(new UnsafeBuffer(transaction), 0, transaction.length)) {
            throw new IllegalArgumentException("not a transaction");
        }
        return view;
    }

    public static List<ByteString> signaturesOf(List<SyntheticBlock> blocks) {
        return blocks.stream()
                .flatMap(block -> block.signatures().stream())
                .map(ByteString::copyFrom)
                .toList();
    }

    public static List<byte[]> dataOf(List<SignedSet> sets) {
        return sets.stream().flatMap(set -> set.data().stream()).toList();
    }
}
