package dev.shredmesh.bench.stream;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.TransactionFormat;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Makes signed blocks with one batch to a FEC set, out of sample transactions, and knows with which shred each of them
 * can first be read. It numbers them for the {@link Stopwatch}.
 */
final class TransactionLoad {
    private static final int SETS_PER_SLOT = 20;
    private static final int SHREDS_PER_SLOT = SETS_PER_SLOT * ShredView.SHREDS_PER_SET;
    private static final int ENTRY_HEADER_LENGTH = 48;
    private static final int STRIDE = 1232;

    private final SyntheticChain leaders = SyntheticChain.of(1, 1);
    private final Random random = new Random(1);
    private final List<byte[]> samples = new ArrayList<>();
    private final int shortest;
    private byte[] lastRoot = new byte[32];
    private int slots;
    private int nextSample;
    private int transactions;

    /**
     * The transactions of one batch. Shreds are named by their place in the round's order of sending.
     *
     * @param completedBy for each transaction, the shred after which it can be read
     */
    record Timing(int firstNumber, List<Integer> completedBy, int wholeBy) {}

    /** Shreds in their order of sending. */
    record Round(UnsafeBuffer shreds, List<Timing> batches) {
        /** One at a time. Returns the time just before each was sent. */
        long[] send(UdpSocket from, InetSocketAddress to, int rate) {
            long[] sentNs = new long[shreds.capacity() / STRIDE];
            Endpoint target = Endpoint.of(to);
            SendBatch outbox = from.newSendBatch(Rig.IGNORE_RESULTS);
            ShredView shred = new ShredView();
            long startNs = System.nanoTime();
            for (int i = 0; i < sentNs.length; i++) {
                outbox.to(target, 0);
                outbox.add(shreds, i * STRIDE, shred.wrap(shreds, i * STRIDE).length());
                do {
                    sentNs[i] = System.nanoTime();
                } while (sentNs[i] - startNs < i * 1_000_000_000L / rate);
                outbox.flush();
            }
            return sentNs;
        }
    }

    /** Takes the legacy and v0 transactions of the batches, since not every peer reads v1. */
    TransactionLoad(List<byte[]> batches) throws IOException {
        EntryCursor entries = new EntryCursor();
        for (byte[] batch : batches) {
            for (entries.wrap(new UnsafeBuffer(batch), 0, batch.length); entries.nextTransaction(); ) {
                if (entries.transaction().format() != TransactionFormat.V1) {
                    samples.add(entries.transaction().toBytes());
                }
            }
        }
        shortest = samples.stream()
                .mapToInt(sample -> sample.length)
                .min()
                .orElseThrow(() -> new IOException("the captures hold no whole batch of transactions"));
    }

    int transactions() {
        return transactions;
    }

    /** Of the rounds so far. */
    void writeLeaders(Path file) throws IOException {
        leaders.writeSchedule(file, slots);
    }

    /** The next whole slots, with at least this many shreds. A set's data goes before its code, unless it is shuffled. */
    Round next(double shreds, boolean isShuffled) {
        int count = (int) Math.ceil(shreds / SHREDS_PER_SLOT);
        Round round = new Round(
                new UnsafeBuffer(ByteBuffer.allocateDirect(count * SHREDS_PER_SLOT * STRIDE)), new ArrayList<>());
        for (int i = 0; i < count; i++) {
            long slot = leaders.shape().firstSlot() + slots++;
            Shredder shredder =
                    new Shredder(leaders.signerOf(slot), SyntheticChain.SHRED_VERSION, slot, slot - 1, lastRoot);
            for (int set = 1; set <= SETS_PER_SLOT; set++) {
                addSet(round, shredder, set == SETS_PER_SLOT, isShuffled);
            }
            lastRoot = shredder.lastRoot();
        }
        return round;
    }

    private void addSet(Round round, Shredder shredder, boolean isLast, boolean isShuffled) {
        int capacity = isLast ? Shredder.LAST_SET_CAPACITY : Shredder.SET_CAPACITY;
        int firstNumber = transactions;
        List<Integer> ends = new ArrayList<>();
        List<byte[]> shreds =
                shredder.shred(batch(capacity, ends), 0, isLast).get(0).shreds();
        List<Integer> order =
                new ArrayList<>(IntStream.range(0, shreds.size()).boxed().toList());
        if (isShuffled) {
            Collections.shuffle(order, random);
        }
        int base = round.batches.size() * ShredView.SHREDS_PER_SET;
        int wholeBy = base + ShredView.DATA_PER_SET - 1;
        int[] prefixBy = new int[ShredView.DATA_PER_SET];
        for (int i = 0; i < shreds.size(); i++) {
            round.shreds.putBytes((base + i) * STRIDE, shreds.get(order.get(i)));
        }
        for (int leaf = 0, latest = 0; leaf < prefixBy.length; leaf++) {
            latest = Math.max(latest, base + order.indexOf(leaf));
            prefixBy[leaf] = Math.min(latest, wholeBy);
        }
        int perShred = capacity / ShredView.DATA_PER_SET;
        round.batches.add(new Timing(
                firstNumber,
                ends.stream().map(end -> prefixBy[(end - 1) / perShred]).toList(),
                wholeBy));
    }

    /** One entry, as full as the samples make it, so that its last transaction ends in the set's last shred. */
    private byte[] batch(int capacity, List<Integer> ends) {
        ByteBuffer out = ByteBuffer.allocate(capacity).order(LITTLE_ENDIAN);
        out.putLong(1).putLong(1).position(Long.BYTES + ENTRY_HEADER_LENGTH);
        while (out.remaining() >= shortest) {
            byte[] sample = samples.get(nextSample++ % samples.size());
            if (sample.length <= out.remaining()) {
                int signatureAt = out.position() + 1;
                ends.add(out.put(sample).putLong(signatureAt, transactions++).position());
            }
        }
        return Arrays.copyOf(out.putLong(ENTRY_HEADER_LENGTH, ends.size()).array(), out.position());
    }
}
