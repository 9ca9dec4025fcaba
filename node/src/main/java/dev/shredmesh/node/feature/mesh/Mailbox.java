package dev.shredmesh.node.feature.mesh;

import dev.shredmesh.gossip.mesh.Mesh;
import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.wire.shred.Arrival;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.ManyToOneConcurrentArrayQueue;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.ringbuffer.OneToOneRingBuffer;
import org.agrona.concurrent.ringbuffer.RingBufferDescriptor;

/** All that other threads hand to the mesh thread: control datagrams from the relay thread, and calls from anywhere. */
final class Mailbox {
    private static final int DATAGRAM_BYTES = 512 << 10;
    private static final int MAX_CALLS = 1024;
    private static final int BATCH = 64;
    private static final int DATAGRAM = 1;

    private final OneToOneRingBuffer datagrams = new OneToOneRingBuffer(
            new UnsafeBuffer(ByteBuffer.allocateDirect(DATAGRAM_BYTES + RingBufferDescriptor.TRAILER_LENGTH)));
    private final Queue<Call> calls = new ManyToOneConcurrentArrayQueue<>(MAX_CALLS);
    private final Doorbell doorbell = new Doorbell();
    private final Arrival arrival = new Arrival();
    private final AtomicLong drops = new AtomicLong();

    /** Runs on the mesh thread. */
    @FunctionalInterface
    interface Call {
        void run(Mesh mesh, long nowNs);
    }

    long drops() {
        return drops.get();
    }

    /** From the relay thread. It allocates nothing. */
    void post(DirectBuffer buffer, int offset, int length, Arrival from) {
        int at = datagrams.tryClaim(DATAGRAM, Arrival.LENGTH + length);
        if (at < 0) {
            drops.incrementAndGet();
            return;
        }
        from.write(datagrams.buffer(), at);
        datagrams.buffer().putBytes(at + Arrival.LENGTH, buffer, offset, length);
        datagrams.commit(at);
        doorbell.ring();
    }

    /** False if too many wait. */
    boolean post(Call call) {
        if (!calls.offer(call)) {
            drops.incrementAndGet();
            return false;
        }
        doorbell.ring();
        return true;
    }

    /** Hands over a batch of each, and returns how many that was. */
    int deliver(Mesh mesh) {
        int count = datagrams.read(
                (type, buffer, at, length) -> mesh.onControl(
                        arrival.read(buffer, at).source().toSocketAddress(),
                        buffer,
                        at + Arrival.LENGTH,
                        length - Arrival.LENGTH,
                        System.nanoTime()),
                BATCH);
        for (Call call; count < 2 * BATCH && (call = calls.poll()) != null; count++) {
            call.run(mesh, System.nanoTime());
        }
        return count;
    }

    void await(long timeoutNs) {
        doorbell.await(() -> datagrams.size() > 0 || !calls.isEmpty(), timeoutNs);
    }
}
