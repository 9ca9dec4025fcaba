package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.Endpoint;
import org.agrona.concurrent.SystemEpochNanoClock;

/** One {@code recvmmsg}, with the kernel's time of arrival for each datagram. */
final class LinuxReceiveBatch extends ReceiveBatch {
    private final KernelStamps stamps = new KernelStamps(System::nanoTime, SystemEpochNanoClock.INSTANCE);
    private final int fd;
    private final MessageVector messages;
    private int used;

    LinuxReceiveBatch(int fd, int capacity) {
        super(capacity);
        this.fd = fd;
        this.messages = new MessageVector(capacity, capacity);
        this.used = capacity;
        for (int i = 0; i < capacity; i++) {
            messages.part(i, buffer, offset(i), UdpSocket.MAX_DATAGRAM);
            messages.parts(i, i, 1);
        }
    }

    @Override
    public int receive(int limit) {
        for (int i = 0; i < used; i++) {
            messages.prepareToReceive(i);
        }
        // On EINTR or any other error nothing was taken, and the socket is still ready for the next poll.
        used = Math.max(0, LibC.recvmmsg(fd, messages.addressOf(0), Math.min(limit, capacity), 0, 0));
        if (used > 0) {
            stamps.onRead(used < Math.min(limit, capacity));
        }
        return used;
    }

    @Override
    public int length(int i) {
        return messages.transferred(i);
    }

    @Override
    public void source(int i, Endpoint into) {
        messages.source(i, into);
    }

    @Override
    public long arrivalNs(int i) {
        return stamps.toMonotonicNs(messages.timestampNs(i));
    }
}
