package dev.shredmesh.node.feature.race;

import dev.shredmesh.node.hotpath.Sources;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import org.agrona.BufferUtil;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** Carries word of each copy from the relay thread, which pays for 16 bytes and wakes nobody, to the race's own. */
final class RaceQueue implements Sources.Observer {
    /** 43,690 copies. */
    private static final int BYTES = 1 << 20;

    private static final int NEW = 1;
    private static final int AGAIN = 2;
    private static final int TIME_NS = 0;
    private static final int CELL = 8;
    private static final int PLACE = 12;
    private static final int LENGTH = 16;
    private static final int LATE = -1;

    private final OneToOneRingBuffer ring = new OneToOneRingBuffer(
            new UnsafeBuffer(BufferUtil.allocateDirectAligned(BYTES + RingBufferDescriptor.TRAILER_LENGTH, 64)));
    private final MessageHandler handler = this::deliver;
    private final Sources.Observer reader;
    private final Counter drops;

    RaceQueue(Sources.Observer reader, Metrics metrics) {
        this.reader = reader;
        this.drops = metrics.counter(
                "sof_race_unranked_total", "Copies of shreds that the race left out, because its queue was full.");
    }

    @Override
    public void onNew(int cell, int place, long timeNs) {
        write(NEW, cell, place, timeNs);
    }

    @Override
    public void onAgain(int cell, int place, long timeNs, long lagNs) {
        write(AGAIN, Race.isLate(cell, lagNs) ? LATE : cell, place, timeNs);
    }

    /** Twice, since one read stops at the ring's end. */
    void drain() {
        ring.read(handler);
        ring.read(handler);
    }

    private void write(int type, int cell, int place, long timeNs) {
        int at = ring.tryClaim(type, LENGTH);
        if (at < 0) {
            drops.increment();
            return;
        }
        ring.buffer().putLong(at + TIME_NS, timeNs);
        ring.buffer().putInt(at + CELL, cell);
        ring.buffer().putInt(at + PLACE, place);
        ring.commit(at);
    }

    private void deliver(int type, MutableDirectBuffer buffer, int at, int length) {
        if (type == NEW) {
            reader.onNew(buffer.getInt(at + CELL), buffer.getInt(at + PLACE), buffer.getLong(at + TIME_NS));
        } else {
            reader.onAgain(buffer.getInt(at + CELL), buffer.getInt(at + PLACE), buffer.getLong(at + TIME_NS), 0);
        }
    }
}
