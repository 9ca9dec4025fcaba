package dev.shredmesh.node.feature.stream.plugin;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;
import org.jctools.queues.SpscArrayQueue;

/**
 * Carries events from the stream thread to one plugin's. Shreds, batches and early transactions are copied into an off-heap ring, and so make
 * no garbage. The rarer events go by reference, and hold their place in the ring with a token. What does not fit is
 * dropped, and a {@link Gap} takes its place.
 */
final class PluginQueue {
    private static final int MAX_OBJECTS = 16_384;
    private static final int SHRED = 1;
    private static final int BATCH = 2;
    private static final int OBJECT = 3;
    private static final int EARLY = 4;
    private static final int FULL = -1;

    private static final int ROOT_AT = Arrival.LENGTH;
    private static final int REBUILT_AT = ROOT_AT + MerkleTree.ROOT_LENGTH;
    private static final int VERIFIED_AT = REBUILT_AT + 1;
    private static final int SHRED_AT = REBUILT_AT + Long.BYTES;

    private final RingBuffer ring;
    private final Queue<Object> objects = new SpscArrayQueue<>(MAX_OBJECTS);
    private final Doorbell doorbell = new Doorbell();
    private final BooleanSupplier hasEvents = this::hasEvents;
    private final Counter drops;
    private volatile int highWaterBytes;

    // The producer's.
    private long missed;
    private long lowestMissedSlot;
    private long highestMissedSlot;
    private boolean hasWritten;

    /** The consumer's end. */
    interface Handler {
        void onShred(AdmittedShred shred);

        void onEarlyTransaction(BatchPrefix batch, TransactionView transaction);

        void onBatch(Batch batch);

        void onObject(Object event);
    }

    PluginQueue(String name, int bytes, Metrics metrics) {
        int capacity = Integer.highestOneBit(bytes);
        ring = new OneToOneRingBuffer(
                new UnsafeBuffer(BufferUtil.allocateDirectAligned(capacity + RingBufferDescriptor.TRAILER_LENGTH, 64)));
        drops = metrics.counter(
                "sof_plugin_dropped_events_total", "Events that a plugin's full queue dropped.", "plugin", name);
        metrics.gauge(
                "sof_plugin_queue_high_water_ratio",
                "The fullest that a plugin's queue has been, from 0 to 1.",
                this::highWater,
                "plugin",
                name);
    }

    void offer(AdmittedShred admitted) {
        ShredView shred = admitted.shred();
        int at = claim(SHRED, SHRED_AT + shred.length(), shred.slot());
        if (at != FULL) {
            MutableDirectBuffer buffer = ring.buffer();
            admitted.arrival().write(buffer, at);
            buffer.putBytes(at + ROOT_AT, admitted.root());
            buffer.putByte(at + REBUILT_AT, (byte) (admitted.isRebuilt() ? 1 : 0));
            buffer.putByte(at + VERIFIED_AT, (byte) (admitted.isVerified() ? 1 : 0));
            buffer.putBytes(at + SHRED_AT, shred.buffer(), shred.offset(), shred.length());
            commit(at);
        }
    }

    void offer(BatchPrefix batch, TransactionView transaction) {
        int at = claim(EARLY, BatchPrefix.recordLength(transaction), batch.slot());
        if (at != FULL) {
            batch.writeRecord(transaction, ring.buffer(), at);
            commit(at);
        }
    }

    void offer(Batch batch) {
        int at = claim(BATCH, batch.recordLength(), batch.slot());
        if (at != FULL) {
            batch.writeRecord(ring.buffer(), at);
            commit(at);
        }
    }

    void offer(Object event, long slot) {
        if (!reportGap() || !put(event)) {
            miss(slot);
        }
    }

    /** Wakes the consumer if there is anything new, such as a gap for which there is room at last. */
    void flush() {
        reportGap();
        if (hasWritten) {
            hasWritten = false;
            doorbell.ring();
            highWaterBytes = Math.max(highWaterBytes, ring.size());
        }
    }

    /** Returns what hands the handler a few events, and says how many. */
    IntSupplier newReader(Handler handler) {
        AdmittedShred admitted = new AdmittedShred();
        Batch batch = new Batch();
        BatchPrefix prefix = new BatchPrefix();
        TransactionView transaction = new TransactionView();
        MessageHandler decoder = (type, buffer, at, length) -> {
            switch (type) {
                case SHRED -> handler.onShred(read(admitted, buffer, at));
                case EARLY -> handler.onEarlyTransaction(prefix.wrapRecord(buffer, at, transaction), transaction);
                case BATCH -> handler.onBatch(batch.wrapRecord(buffer, at));
                default -> handler.onObject(objects.remove());
            }
        };
        return () -> ring.read(decoder, 1); // One at a time, because room is freed only when a read ends.
    }

    void await(long timeoutNs) {
        doorbell.await(hasEvents, timeoutNs);
    }

    boolean hasEvents() {
        return ring.producerPosition() != ring.consumerPosition();
    }

    long dropped() {
        return drops.get();
    }

    double highWater() {
        return (double) highWaterBytes / ring.capacity();
    }

    private int claim(int type, int length, long slot) {
        int at = length <= ring.maxMsgLength() && reportGap() ? ring.tryClaim(type, length) : FULL;
        if (at < 0) {
            miss(slot);
            return FULL;
        }
        return at;
    }

    private void commit(int at) {
        ring.commit(at);
        hasWritten = true;
    }

    private boolean put(Object event) {
        int at = objects.size() < MAX_OBJECTS ? ring.tryClaim(OBJECT, 0) : FULL;
        if (at >= 0) {
            objects.add(event);
            commit(at);
        }
        return at >= 0;
    }

    private void miss(long slot) {
        drops.increment();
        lowestMissedSlot = missed == 0 ? slot : Math.min(lowestMissedSlot, slot);
        highestMissedSlot = missed == 0 ? slot : Math.max(highestMissedSlot, slot);
        missed++;
    }

    /** A gap stays open until half the queue is free, so that a slow plugin gets runs of events and not scraps. */
    private boolean reportGap() {
        if (missed > 0
                && ring.size() <= ring.capacity() / 2
                && objects.size() <= MAX_OBJECTS / 2
                && put(new Gap(Gap.Cause.OVERFLOW, missed, lowestMissedSlot, highestMissedSlot))) {
            missed = 0;
        }
        return missed == 0;
    }

    private static AdmittedShred read(AdmittedShred admitted, DirectBuffer buffer, int at) {
        admitted.arrival().read(buffer, at);
        buffer.getBytes(at + ROOT_AT, admitted.root());
        admitted.shred().wrap(buffer, at + SHRED_AT);
        return admitted.mark(buffer.getByte(at + REBUILT_AT) != 0, buffer.getByte(at + VERIFIED_AT) != 0);
    }
}
