package dev.shredmesh.node.net;

import dev.shredmesh.wire.net.Endpoint;
import java.time.Instant;

/** One {@code recvmmsg}, with the kernel's time of arrival for each datagram. */
final class LinuxReceiveBatch extends ReceiveBatch {
    /** A longer wait in the socket is more likely a step of the wall clock, which the kernel's stamps are on. */
    private static final long MAX_WAIT_NS = 1_000_000_000L;

    private final int fd;
    private final MessageVector messages;
    private int used;
    private long readNs;
    private long readEpochNs;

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
            Instant now = Instant.now();
            readNs = System.nanoTime();
            readEpochNs = now.getEpochSecond() * 1_000_000_000L + now.getNano();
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
        long waitedNs = readEpochNs - messages.timestampNs(i);
        return waitedNs >= 0 && waitedNs <= MAX_WAIT_NS ? readNs - waitedNs : readNs;
    }
}
