package dev.shredmesh.bench.rig;

import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.ShredView;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.HdrHistogram.Histogram;
import org.agrona.CloseHelper;

/** Sends a {@link Load} at a pace, one datagram to a message, and matches what comes back on its sink. One thread does both. */
public final class Driver implements AutoCloseable {
    private static final long QUIET_NS = TimeUnit.MILLISECONDS.toNanos(300);

    /** Once nothing is missing: time for a repeat to show. */
    private static final long SETTLED_NS = TimeUnit.MILLISECONDS.toNanos(20);

    private final UdpSocket sink;
    private final UdpSocket source;
    private final ReceiveBatch inbox;
    private final ShredView received = new ShredView();
    private final byte[] left = new byte[UdpSocket.MAX_DATAGRAM];
    private final byte[] right = new byte[UdpSocket.MAX_DATAGRAM];

    public Driver() throws IOException {
        this(0);
    }

    /** With the sink on this port, or on a free one for 0. */
    public Driver(int sinkPort) throws IOException {
        sink = Rig.bindLoopback(sinkPort);
        source = Rig.bindLoopback();
        inbox = sink.newReceiveBatch(64);
    }

    /** Where the subject must forward to. */
    public InetSocketAddress sink() {
        return sink.localAddress();
    }

    /** The source of the load. */
    public InetSocketAddress source() {
        return source.localAddress();
    }

    /** {@code cpuNs} reads the subject's CPU time, once after the warm-up and once at the end. */
    public Measurement drive(Load load, InetSocketAddress target, Pace pace, LongSupplier cpuNs) {
        return drive(load, target, pace, cpuNs, position -> {});
    }

    /** Between bursts it keeps calling {@code meanwhile}, with the position of the next shred, for other traffic. */
    public Measurement drive(
            Load load, InetSocketAddress target, Pace pace, LongSupplier cpuNs, IntConsumer meanwhile) {
        Run run = new Run(load, pace.warmUpShreds());
        Endpoint to = Endpoint.of(target);
        SendBatch outbox = source.newSendBatch(Rig.IGNORE_RESULTS);
        long startNs = System.nanoTime();
        long warmCpuNs = -1;
        long warmNs = 0;
        for (int next = 0; next < load.size(); next += pace.burst()) {
            if (warmCpuNs < 0 && next >= pace.warmUpShreds()) {
                // A subject that fell behind while it was cold catches up, and the pace starts over.
                run.drainUntilQuiet(next);
                warmCpuNs = cpuNs.getAsLong();
                warmNs = System.nanoTime();
                startNs = warmNs - next * 1_000_000_000L / pace.shredsPerSecond();
            }
            do {
                meanwhile.accept(next);
                run.drain();
            } while (System.nanoTime() - startNs < next * 1_000_000_000L / pace.shredsPerSecond());
            int end = Math.min(load.size(), next + pace.burst());
            Arrays.fill(run.sentNs, next, end, System.nanoTime());
            for (int copy = 0; copy < pace.copies(); copy++) {
                for (int i = next; i < end; i++) {
                    ShredView shred = load.shred(i);
                    outbox.to(to, 0);
                    outbox.add(shred.buffer(), shred.offset(), shred.length());
                }
                outbox.flush();
            }
        }
        int sent = load.size() - pace.warmUpShreds();
        double rate = sent * 1e9 / (double) (System.nanoTime() - warmNs);
        run.drainUntilQuiet(load.size());
        return new Measurement(
                sent, (int) run.delaysNs.getTotalCount(), run.wrong, rate, cpuNs.getAsLong() - warmCpuNs, run.delaysNs);
    }

    @Override
    public void close() {
        CloseHelper.closeAll(sink, source);
    }

    private final class Run {
        final Histogram delaysNs = new Histogram(TimeUnit.HOURS.toNanos(1), 3);
        final long[] sentNs;
        int wrong;

        private final Load load;
        private final BitSet seen;
        private final int firstCounted;

        Run(Load load, int firstCounted) {
            this.load = load;
            this.firstCounted = firstCounted;
            this.sentNs = new long[load.size()];
            this.seen = new BitSet(load.size());
        }

        void drainUntilQuiet(int sent) {
            long lastNs = System.nanoTime();
            for (int missing = 0; System.nanoTime() - lastNs < (missing < sent ? QUIET_NS : SETTLED_NS); ) {
                lastNs = drain() ? System.nanoTime() : lastNs;
                missing = seen.nextClearBit(missing);
            }
        }

        boolean drain() {
            boolean hasRead = false;
            for (int count = inbox.receive(); count > 0; count = inbox.receive()) {
                hasRead = true;
                for (int i = 0; i < count; i++) {
                    match(i);
                }
            }
            return hasRead;
        }

        private void match(int i) {
            int position = load.positionOf(received.wrap(inbox.buffer(), inbox.offset(i)));
            if (position < 0 || seen.get(position) || !isSame(load.shred(position), i)) {
                wrong++;
                return;
            }
            seen.set(position);
            if (position >= firstCounted) {
                delaysNs.recordValue(sentNs[position] == 0 ? 0 : Math.max(0, inbox.arrivalNs(i) - sentNs[position]));
            }
        }

        private boolean isSame(ShredView sent, int i) {
            sent.buffer().getBytes(sent.offset(), left, 0, sent.length());
            inbox.buffer().getBytes(inbox.offset(i), right, 0, inbox.length(i));
            return Arrays.equals(left, 0, sent.length(), right, 0, inbox.length(i));
        }
    }
}
