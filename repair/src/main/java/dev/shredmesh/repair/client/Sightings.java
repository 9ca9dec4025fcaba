package dev.shredmesh.repair.client;

import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.ShredListener;
import java.util.function.Consumer;
import org.agrona.BufferUtil;
import org.agrona.concurrent.MessageHandler;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** Carries 24 bytes about each shred from the admitting thread to the client's, and wakes nobody. */
final class Sightings implements ShredListener {
    /** 32,768 sightings: a fifth of a second at the protocol's ceiling. */
    private static final int CAPACITY_BYTES = 1 << 20;

    private static final int TYPE = 1;

    private final OneToOneRingBuffer ring = new OneToOneRingBuffer(new UnsafeBuffer(
            BufferUtil.allocateDirectAligned(CAPACITY_BYTES + RingBufferDescriptor.TRAILER_LENGTH, 64)));
    private final MessageHandler reader;
    private final Counter drops;

    Sightings(Consumer<Sighting> consumer, Counter drops) {
        Sighting sighting = new Sighting();
        this.reader = (type, buffer, offset, length) -> consumer.accept(sighting.read(buffer, offset));
        this.drops = drops;
    }

    @Override
    public void onShred(AdmittedShred admitted) {
        int offset = ring.tryClaim(TYPE, Sighting.LENGTH);
        if (offset < 0) {
            drops.increment();
            return;
        }
        Sighting.write(admitted, ring.buffer(), offset);
        ring.commit(offset);
    }

    void drain() {
        // A read stops at the end of the buffer.
        ring.read(reader);
        ring.read(reader);
    }
}
