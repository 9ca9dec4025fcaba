package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.Poller;
import dev.shredmesh.node.platform.net.ReceiveBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Reads the sockets that take shreds, one batch from each in turn, so that a flood on one cannot shut out another. */
final class Receiver implements AutoCloseable {
    /**
     * While the relay keeps up, a burst is read in sips, so that its head does not wait for its tail. They begin with this
     * many, and grow. A send to many destinations costs more, and is worth twice as many.
     */
    private static final int SIP = 8;

    private static final long HALTED_NAP_NS = 50_000;

    private final List<Ingress> ingresses = new CopyOnWriteArrayList<>();
    private final ThreadSettings settings;
    private final BooleanSupplier fansOut;
    private final Poller poller;
    private final Arrival arrival = new Arrival();
    private final Counter packets;
    private Ingress[] turns = {};
    private boolean isBehind;
    private boolean isOnLast;
    private volatile boolean isHalted;
    private volatile boolean isStill;

    Receiver(ThreadSettings settings, BooleanSupplier fansOut, Network network, Metrics metrics) {
        this.settings = settings;
        this.fansOut = fansOut;
        this.poller = network.newPoller();
        this.packets = packetCounter(metrics);
        metrics.family(
                "sof_ingest_rxq_ovfl_drops_total",
                "Datagrams that the kernel dropped because a receive buffer was full.",
                Metrics.Kind.COUNTER,
                samples -> samples.add((double) kernelDrops()));
    }

    static Counter packetCounter(Metrics metrics) {
        return metrics.counter("sof_ingest_packets_seen_total", "Datagrams received on the sockets that take shreds.");
    }

    void add(UdpSocket socket, Origin origin, IngressFilter filter) {
        try {
            int granted = socket.requestReceiveBuffer(settings.receiveBufferBytes());
            ingresses.add(new Ingress(
                    turns.length,
                    socket,
                    socket.newReceiveBatch(settings.batchSize()),
                    poller.add(socket),
                    origin,
                    filter,
                    granted));
            turns = ingresses.toArray(Ingress[]::new);
        } catch (IOException e) {
            throw UserException.of("SOF_UDP_RCVBUF=" + settings.receiveBufferBytes(), e);
        }
    }

    /** Each datagram's kind is the id of its ingress. */
    int poll(ShredQueue.RecordHandler handler, Runnable afterRead) {
        if (isHalted) {
            isStill = true;
            return 0;
        }
        int total = 0;
        for (Ingress ingress : turns) {
            if (settings.idle() != Idle.SLEEP || ingress.watch().takeReady()) {
                total += drain(ingress, handler, afterRead);
            }
        }
        isBehind = total >= settings.batchSize();
        return total;
    }

    /** For the handler: whether its datagram is the last of its read. */
    boolean isOnLast() {
        return isOnLast;
    }

    /** Notes which sockets are ready, having waited this long at most for one. */
    void await(long timeoutNs) {
        if (isHalted) {
            // The sockets stay ready, and the poller would not wait.
            LockSupport.parkNanos(HALTED_NAP_NS);
        } else {
            poller.poll(timeoutNs);
        }
    }

    void wakeUp() {
        poller.wakeUp();
    }

    /** From any thread: leaves the datagrams in the kernel's queues, for another node. */
    void halt() {
        isStill = false;
        isHalted = true;
        wakeUp();
    }

    /** Whether the last read before {@link #halt} has ended. */
    boolean isStill() {
        return isStill;
    }

    void resume() {
        isHalted = false;
    }

    Ingress ingress(int id) {
        return turns[id];
    }

    List<Ingress> ingresses() {
        return ingresses;
    }

    long kernelDrops() {
        return ingresses.stream()
                .mapToLong(ingress -> ingress.socket().kernelDrops())
                .sum();
    }

    /** On the receiving thread. */
    @Override
    public void close() {
        poller.close();
    }

    private int drain(Ingress ingress, ShredQueue.RecordHandler handler, Runnable afterRead) {
        int sip = isBehind ? settings.batchSize() : fansOut.getAsBoolean() ? 2 * SIP : SIP;
        int total = 0;
        int limit;
        int count;
        do {
            limit = Math.min(settings.batchSize(), Math.max(sip, total));
            count = read(ingress, limit, handler);
            if (count > 0) {
                afterRead.run();
            }
            total += count;
        } while (count == limit && total < settings.batchSize());
        return total;
    }

    private int read(Ingress ingress, int limit, ShredQueue.RecordHandler handler) {
        ReceiveBatch batch = ingress.batch();
        int count = batch.receive(limit);
        packets.add(count);
        for (int i = 0; i < count; i++) {
            batch.source(i, arrival.set(ingress.origin(), batch.arrivalNs(i)).source());
            isOnLast = i == count - 1;
            handler.onRecord(ingress.id(), batch.buffer(), batch.offset(i), batch.length(i), arrival);
        }
        isOnLast = false;
        return count;
    }
}
