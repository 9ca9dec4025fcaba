package dev.shredmesh.bench.stream;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.WireFormat;
import dev.shredmesh.bench.rig.Rig;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.LongArrayList;

/** Sends one round to a node that has clients, and times both them and its forwarding. One thread does it all. */
final class SubscriberTrial {
    private static final long LINGER_NS = TimeUnit.MILLISECONDS.toNanos(100);

    final Histogram forwardingNs = new Histogram(3);

    private final TransactionLoad.Round round;
    private final int stride;
    private final long[] sentNs;
    private final Long2LongHashMap positions = new Long2LongHashMap(-1);
    private final Long2LongHashMap wholeByTransaction = new Long2LongHashMap(-1);
    private final LongArrayList numbers = new LongArrayList(1 << 16, LongArrayList.DEFAULT_NULL_VALUE);
    private final LongArrayList readsNs = new LongArrayList(1 << 16, LongArrayList.DEFAULT_NULL_VALUE);
    private final ShredView shred = new ShredView();

    SubscriberTrial(TransactionLoad.Round round) {
        this.round = round;
        sentNs = new long[round.batches().size() * ShredView.SHREDS_PER_SET];
        stride = round.shreds().capacity() / sentNs.length;
        for (int i = 0; i < sentNs.length; i++) {
            positions.put(idOf(shred.wrap(round.shreds(), i * stride)), i);
        }
        for (TransactionLoad.Timing batch : round.batches()) {
            for (int i = 0; i < batch.completedBy().size(); i++) {
                wholeByTransaction.put((long) batch.firstNumber() + i, batch.wholeBy());
            }
        }
    }

    /** The socket sends the shreds, and gets them back from the node. */
    void run(UdpSocket socket, InetSocketAddress feed, int rate, Selector clients, boolean isYellowstone)
            throws IOException {
        SendBatch outbox = socket.newSendBatch(Rig.IGNORE_RESULTS);
        ReceiveBatch inbox = socket.newReceiveBatch(64);
        Endpoint target = Endpoint.of(feed);
        LeanClient.Listener listener = isYellowstone ? this::onUpdate : this::onEntries;
        long startNs = System.nanoTime();
        long endNs = sentNs.length * 1_000_000_000L / rate + LINGER_NS;
        for (int next = 0; next < sentNs.length || System.nanoTime() - startNs < endNs; ) {
            if (next < sentNs.length && System.nanoTime() - startNs >= next * 1_000_000_000L / rate) {
                outbox.to(target, 0);
                outbox.add(
                        round.shreds(),
                        next * stride,
                        shred.wrap(round.shreds(), next * stride).length());
                sentNs[next++] = System.nanoTime();
                outbox.flush();
            }
            for (int i = inbox.receive() - 1; i >= 0; i--) {
                long position = positions.get(idOf(shred.wrap(inbox.buffer(), inbox.offset(i))));
                if (position >= 0 && position < next) { // Otherwise it was rebuilt before it was sent.
                    forwardingNs.recordValue(Math.max(0, inbox.arrivalNs(i) - sentNs[(int) position]));
                }
            }
            clients.selectNow();
            for (SelectionKey key : clients.selectedKeys()) {
                ((LeanClient) key.attachment()).poll(listener);
            }
            clients.selectedKeys().clear();
        }
    }

    /** Of the round's transactions, or of its batches. */
    double missingPercent(boolean isYellowstone) {
        long expected =
                isYellowstone ? wholeByTransaction.size() : round.batches().size();
        return 100.0
                * (double) (expected
                        - numbers.stream()
                                .filter(wholeByTransaction::containsKey)
                                .distinct()
                                .count())
                / (double) expected;
    }

    /** From the shred that makes a batch whole to each message, which is negative for one that comes before it. */
    double medianUs() {
        long[] delays = IntStream.range(0, numbers.size())
                .filter(i -> wholeByTransaction.containsKey(numbers.getLong(i)))
                .mapToLong(i -> readsNs.getLong(i) - sentNs[(int) wholeByTransaction.get(numbers.getLong(i))])
                .sorted()
                .toArray();
        return delays.length == 0 ? Double.NaN : (double) delays[delays.length / 2] / 1e3;
    }

    private void onUpdate(CodedInputStream update, long readNs) throws IOException {
        if (enter(update, 4) && enter(update, 1) && enter(update, 1)) { // transaction.transaction.signature
            note(update, readNs);
        }
    }

    private void onEntries(CodedInputStream entry, long readNs) throws IOException {
        if (enter(entry, 2)) {
            entry.skipRawBytes(Long.BYTES + 48 + 1); // The count of entries, the entry's head, the count of signatures.
            note(entry, readNs);
        }
    }

    private void note(CodedInputStream signature, long readNs) throws IOException {
        numbers.addLong(signature.readRawLittleEndian64());
        readsNs.addLong(readNs);
    }

    private static boolean enter(CodedInputStream in, int field) throws IOException {
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            if (WireFormat.getTagFieldNumber(tag) == field) {
                return in.readRawVarint32() > 0;
            }
            in.skipField(tag);
        }
        return false;
    }

    private static long idOf(ShredView shred) {
        return (shred.slot() * ShredView.INDEX_LIMIT + shred.index()) * 2 + (shred.isData() ? 0 : 1);
    }
}
