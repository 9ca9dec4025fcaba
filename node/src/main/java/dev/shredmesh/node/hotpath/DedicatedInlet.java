package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.thread.Doorbell;
import dev.shredmesh.ringcache.Admission;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.DropReason;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.Agent;

/** A thread of its own drains the sockets into a ring, so the kernel's buffers stay empty while the relay verifies. */
final class DedicatedInlet implements RelayAgent.Inlet {
    private final Receiver receiver;
    private final ShredQueue queue;
    private final ShredQueue.Reader reader;
    private final Doorbell doorbell = new Doorbell();
    private final AtomicBoolean isWoken = new AtomicBoolean();
    private final BooleanSupplier hasWork;
    private final Counter drops;
    private final int batchSize;

    DedicatedInlet(Receiver receiver, ShredQueue.RecordHandler relay, ThreadSettings settings, Metrics metrics) {
        this.receiver = receiver;
        this.queue = new ShredQueue("ingest", settings.queueCapacity(), metrics);
        this.reader = queue.newReader(relay);
        this.hasWork = () -> queue.hasRecords() || isWoken.getAndSet(false);
        this.drops = Admission.dropCounters(metrics).of(DropReason.QUEUE_FULL);
        this.batchSize = settings.batchSize();
    }

    @Override
    public int poll() {
        return reader.poll(batchSize);
    }

    @Override
    public void await(long timeoutNs) {
        doorbell.await(hasWork, timeoutNs);
    }

    @Override
    public void wakeUp() {
        isWoken.set(true);
        doorbell.ring();
    }

    Agent newReceivingAgent(Runnable pin) {
        ShredQueue.RecordHandler enqueue = (ingress, buffer, offset, length, arrival) -> {
            if (!queue.offer(ingress, buffer, offset, length, arrival)) {
                drops.increment();
            }
        };
        Runnable ring = doorbell::ring;
        return new Agent() {
            @Override
            public void onStart() {
                pin.run();
            }

            @Override
            public int doWork() {
                return receiver.poll(enqueue, ring);
            }

            @Override
            public void onClose() {
                receiver.close();
            }

            @Override
            public String roleName() {
                return "receiver";
            }
        };
    }
}
