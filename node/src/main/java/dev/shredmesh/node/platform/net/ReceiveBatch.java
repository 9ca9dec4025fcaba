package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.DatagramHandler;
import dev.shredmesh.wire.net.Endpoint;
import org.agrona.BufferUtil;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** The datagrams of one read from a socket. One thread owns it; they are good until the next read. */
public abstract class ReceiveBatch {
    final UnsafeBuffer buffer;
    final int capacity;
    private final Endpoint sender = new Endpoint();

    ReceiveBatch(int capacity) {
        this(capacity, capacity * UdpSocket.MAX_DATAGRAM);
    }

    ReceiveBatch(int capacity, int bytes) {
        this.capacity = capacity;
        this.buffer = new UnsafeBuffer(BufferUtil.allocateDirectAligned(bytes, 64));
    }

    /** Reads what is waiting, up to the capacity, and returns how many datagrams that was. */
    public final int receive() {
        return receive(capacity);
    }

    /** The limit is at most the capacity. A tap may exceed it. */
    public abstract int receive(int limit);

    public abstract int length(int i);

    public abstract void source(int i, Endpoint into);

    /** When the kernel took the datagram, or else when it was read, on the clock of {@link System#nanoTime()}. */
    public abstract long arrivalNs(int i);

    public final int capacity() {
        return capacity;
    }

    public final MutableDirectBuffer buffer() {
        return buffer;
    }

    public int offset(int i) {
        return i * UdpSocket.MAX_DATAGRAM;
    }

    /** Reads once and hands each datagram over. It allocates their addresses, so it is not for the hot path. */
    public final int receive(DatagramHandler handler) {
        int count = receive();
        for (int i = 0; i < count; i++) {
            source(i, sender);
            handler.onDatagram(sender.toSocketAddress(), buffer, offset(i), length(i));
        }
        return count;
    }
}
