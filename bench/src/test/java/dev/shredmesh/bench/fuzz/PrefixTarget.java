package dev.shredmesh.bench.fuzz;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.graph.ForkSettings;
import dev.shredmesh.forkgraph.pipeline.DirectDelivery;
import dev.shredmesh.forkgraph.pipeline.Pipeline;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A batch, cut at random into the shreds of two FEC sets that come in any order. A second version has the same first set,
 * and one byte of the other changed. What goes out early and is not retracted must be what a cursor finds in each.
 */
final class PrefixTarget implements FuzzTarget {
    private static final int SIZE_OFFSET = 86;
    private static final int SHREDS = 2 * ShredView.DATA_PER_SET;
    private static final int MAX_PIECE = 800;
    private static final List<SignedSet> SETS =
            new Shredder(SmallStore.LEADER, 1, 2, 1, new byte[32]).shred(new byte[Shredder.SET_CAPACITY + 1], 0, false);

    private final Ledger ledger = new Ledger();
    private final Pipeline pipeline = DirectDelivery.to(ledger, ForkSettings.DEFAULT, slot -> null, 0);

    @Override
    public List<byte[]> seeds() {
        return new EntryTarget().seeds().stream().filter(seed -> seed[0] != 0).toList();
    }

    @Override
    public boolean run(byte[] input) {
        Random random = new Random(Arrays.hashCode(input));
        int[] ends = random.ints(SHREDS, 0, input.length + 1).sorted().toArray();
        for (int i = 0; i < SHREDS; i++) {
            ends[i] = Math.min(i == SHREDS - 1 ? input.length : ends[i], (i == 0 ? 0 : ends[i - 1]) + MAX_PIECE);
        }
        byte[] batch = Arrays.copyOf(input, ends[SHREDS - 1]);
        byte[] rival = batch.clone();
        int shared = ends[ShredView.DATA_PER_SET - 1];
        if (shared < rival.length) {
            rival[shared + random.nextInt(rival.length - shared)]++;
        }
        if (isMarker(batch) || isMarker(rival)) {
            return false;
        }
        List<AdmittedShred> shreds = cut(batch, ends, 0);
        shreds.addAll(cut(rival, ends, 1).subList(ShredView.DATA_PER_SET, SHREDS));
        Collections.shuffle(shreds, random);
        pipeline.startOver();
        ledger.clear();
        shreds.forEach(pipeline::onShred);

        List<List<ByteBuffer>> standing = new ArrayList<>(ledger.early.values());
        boolean isSound = strike(batch, standing);
        int sound = (isSound ? 1 : 0) + (strike(rival, standing) ? 1 : 0);
        if (!standing.isEmpty() || ledger.batches != sound || ledger.gaps != 2 - sound) {
            throw new AssertionError("the early stream and the whole batches disagree");
        }
        return isSound;
    }

    /** Takes a sound batch's transactions from those that stand. False if it is not sound. */
    private static boolean strike(byte[] batch, List<List<ByteBuffer>> standing) {
        List<ByteBuffer> transactions = new ArrayList<>();
        EntryCursor entries = new EntryCursor().wrap(new UnsafeBuffer(batch), 0, batch.length);
        while (entries.nextTransaction()) {
            transactions.add(ByteBuffer.wrap(entries.transaction().toBytes()));
        }
        if (entries.isSound() && !transactions.isEmpty() && !standing.remove(transactions)) {
            throw new AssertionError("a batch's transactions did not go out early");
        }
        return entries.isSound() || batch.length == 0;
    }

    private static boolean isMarker(byte[] batch) {
        return BatchKind.of(new UnsafeBuffer(batch), 0, batch.length) == BatchKind.MARKER;
    }

    /** The deshredder takes admission's word for a root, so nothing needs signing. */
    private static List<AdmittedShred> cut(byte[] batch, int[] ends, int version) {
        List<AdmittedShred> shreds = new ArrayList<>();
        for (int i = 0; i < SHREDS; i++) {
            SignedSet set = SETS.get(i / ShredView.DATA_PER_SET);
            int start = i == 0 ? 0 : ends[i - 1];
            UnsafeBuffer bytes =
                    new UnsafeBuffer(set.data().get(i % ShredView.DATA_PER_SET).clone());
            bytes.putShort(SIZE_OFFSET, (short) (ShredView.DATA_HEADER_LENGTH + ends[i] - start), LITTLE_ENDIAN);
            bytes.putBytes(ShredView.DATA_HEADER_LENGTH, batch, start, ends[i] - start);
            AdmittedShred shred = new AdmittedShred().mark(false, true);
            shred.shred().wrap(bytes, 0);
            System.arraycopy(set.root(), 0, shred.root(), 0, shred.root().length);
            shred.root()[0] ^= (byte) version;
            shreds.add(shred);
        }
        return shreds;
    }

    private static final class Ledger implements Plugin {
        final Map<Long, List<ByteBuffer>> early = new HashMap<>();
        int batches;
        int gaps;

        void clear() {
            early.clear();
            batches = 0;
            gaps = 0;
        }

        @Override
        public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
            early.computeIfAbsent(batch.serial(), serial -> new ArrayList<>())
                    .add(ByteBuffer.wrap(transaction.toBytes()));
        }

        @Override
        public void onEarlyRetraction(EarlyRetraction retraction) {
            early.remove(retraction.serial());
        }

        @Override
        public void onBatch(Batch batch) {
            batches++;
        }

        @Override
        public void onGap(Gap gap) {
            gaps++;
        }
    }
}
