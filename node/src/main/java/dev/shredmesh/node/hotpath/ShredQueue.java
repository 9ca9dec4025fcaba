package dev.shredmesh.node.hotpath;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import org.agrona.BitUtil;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** A bounded ring between two threads. Each record is an arrival, the user's header and a datagram. A full ring drops and counts. */
public final class ShredQueue {
    static final int MAX_CAPACITY = 1 << 19;
    static final int FULL = -1;

    private static final int RECORD_LENGTH = 1320;
    private static final int MIN_CAPACITY = 16;

    private final RingBuffer ring;
    private final Counter drops;
    private volatile int highWaterBytes;

    /** Holds at least this many whole shreds. */
    public ShredQueue(String name, int capacity, Metrics metrics) {
        int bytes = BitUtil.findNextPositivePowerOfTwo(Math.max(MIN_CAPACITY, capacity) * RECORD_LENGTH);
        this.ring = new OneToOneRingBuffer(
                new UnsafeBuffer(BufferUtil.allocateDirectAligned(bytes + RingBufferDescriptor.TRAILER_LENGTH, 64)));
        this.drops = metrics.counter(
                "sof_queue_drops_total", "Shreds that a full queue between two threads dropped.", "queue", name);
        metrics.gauge(
                "sof_queue_high_water_ratio",
                "The fullest that a queue has been, from 0 to 1.",
                () -> (double) highWaterBytes / bytes,
                "queue",
                name);
    }

    /** Writes the arrival, and returns where the {@code length} bytes after it go in {@link #buffer()}, or {@link #FULL}. */
    int claim(int kind, Arrival arrival, int length) {
        int index = ring.tryClaim(kind + 1, Arrival.LENGTH + length);
        if (index < 0) {
            drops.increment();
            return FULL;
        }
        arrival.write(ring.buffer(), index);
        return index + Arrival.LENGTH;
    }

    MutableDirectBuffer buffer() {
        return ring.buffer();
    }

    void commit(int claimed) {
        ring.commit(claimed - Arrival.LENGTH);
    }

    public boolean offer(int kind, DirectBuffer buffer, int offset, int length, Arrival arrival) {
        int at = claim(kind, arrival, length);
        if (at != FULL) {
            buffer().putBytes(at, buffer, offset, length);
            commit(at);
        }
        return at != FULL;
    }

    public boolean hasRecords() {
        return ring.producerPosition() != ring.consumerPosition();
    }

    boolean isHalfFull() {
        return ring.size() > ring.capacity() / 2;
    }

    long drops() {
        return drops.get();
    }

    /** The consumer's end. */
    public Reader newReader(RecordHandler handler) {
        return new Reader(handler);
    }

    @FunctionalInterface
    public interface RecordHandler {
        void onRecord(int kind, DirectBuffer buffer, int offset, int length, Arrival arrival);
    }

    public final class Reader implements MessageHandler {
        private final Arrival arrival = new Arrival();
        private final RecordHandler handler;

        private Reader(RecordHandler handler) {
            this.handler = handler;
        }

        public int poll(int limit) {
            int size = ring.size();
            if (size > highWaterBytes) {
                highWaterBytes = size;
            }
            return size == 0 ? 0 : ring.read(this, limit);
        }

        @Override
        public void onMessage(int type, MutableDirectBuffer buffer, int index, int length) {
            handler.onRecord(
                    type - 1, buffer, index + Arrival.LENGTH, length - Arrival.LENGTH, arrival.read(buffer, index));
        }
    }
}
