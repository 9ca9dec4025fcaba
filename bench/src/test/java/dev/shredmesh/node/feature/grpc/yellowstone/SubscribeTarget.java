package dev.shredmesh.node.feature.grpc.yellowstone;

import com.google.protobuf.TextFormat;
import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.node.feature.grpc.filter.FilterIndex;
import dev.shredmesh.node.feature.grpc.filter.ResolvedTransaction;
import dev.shredmesh.node.feature.grpc.update.Dialect;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeDeshredRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeRequest;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** A request on either of Yellowstone's streams. The filters that it makes are then indexed and tried. */
public final class SubscribeTarget implements FuzzTarget {
    private final SyntheticChain chain = SyntheticChain.of(1, 1);
    private final FilterIndex<Subscription.Named> index = new FilterIndex<>();
    private final ResolvedTransaction transaction = new ResolvedTransaction();

    public SubscribeTarget() {
        byte[] batch = chain.next().entryBatches().get(0);
        EntryCursor entries = new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
        entries.nextTransaction();
        transaction.wrap(entries.transaction(), LookupTables.NONE);
    }

    @Override
    public List<byte[]> seeds() throws IOException {
        String keys = "account_include: 'K' account_required: 'K' account_exclude: '11111111111111111111111111111111'"
                .replace("K", transaction.view().key(0).toString());
        String subscribe =
                "transactions { key: 'a' value { vote: false " + keys + " signature: '" + transaction.view() + "' } }"
                        + " transactions { key: 'b' value { cuckoo_account_include { data: '0123456789abcdef' bucket_count: 2"
                        + " entries_per_bucket: 4 fingerprint_bits: 16 hash_seed: 7 } } }"
                        + " slots { value { interslot_updates: true } } entry { value { include_update_parent: true } }"
                        + " blocks_meta { value {} } block_footer { value { include_certificates: true } } from_slot: 5";
        String deshred =
                "deshred_transactions { key: 'a' value { " + keys + " include_update_parent: true } } ping { id: 1 }";
        return List.of(
                TextFormat.parse(subscribe, SubscribeRequest.class).toByteArray(),
                TextFormat.parse(deshred, SubscribeDeshredRequest.class).toByteArray());
    }

    @Override
    public boolean run(byte[] input) {
        boolean isGood = false;
        for (Dialect dialect : Dialect.values()) {
            Subscription subscription;
            try {
                subscription = RequestReader.read(dialect, input, true);
            } catch (IllegalArgumentException refused) {
                continue;
            }
            isGood = true;
            List<Subscription.Named> found = new ArrayList<>();
            subscription.transactions().forEach(named -> index.add(named, named.filter()));
            index.match(transaction, found::add);
            subscription.transactions().forEach(index::remove);
            if (found.size()
                    != subscription.transactions().stream()
                            .filter(named -> named.filter().passes(transaction))
                            .count()) {
                throw new AssertionError("the index and the filters disagree");
            }
        }
        return isGood;
    }
}
