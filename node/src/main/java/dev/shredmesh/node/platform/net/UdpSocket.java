package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.DatagramSink;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * A UDP socket that never blocks. Any number of threads may use it, each through a {@link ReceiveBatch},
 * {@link SendBatch} or sink of its own. Close it only after those threads have stopped.
 */
public abstract class UdpSocket implements AutoCloseable {
    /** Longer datagrams are cut to this on receipt. No protocol here sends one. */
    public static final int MAX_DATAGRAM = 1536;

    UdpSocket() {}

    public abstract InetSocketAddress localAddress();

    /** Asks for a receive buffer, beyond {@code rmem_max} where the process may, and returns the size granted. */
    public abstract int requestReceiveBuffer(int bytes) throws IOException;

    /** Datagrams that the kernel dropped because the receive buffer was full; 0 where it does not say. */
    public abstract long kernelDrops();

    public abstract ReceiveBatch newReceiveBatch(int capacity);

    public abstract SendBatch newSendBatch(SendBatch.Results results);

    /** Sends an empty IPv4 datagram that dies after this many hops, where the socket can. It is for opening a NAT. */
    public void sendWithHopLimit(InetSocketAddress to, int hops) {}

    /** For a socket of {@link Network#bindGroup}. It joins at the first renewal. */
    public abstract Attachment membershipOf(Group group);

    /** How datagrams to multicast groups leave. Call it again when the interface may have been made anew. */
    public abstract void sendToGroupsBy(Optional<String> device, int ttl) throws IOException;

    /** For one thread: sends each datagram at once, from any kind of buffer. */
    public final DatagramSink newSink() {
        return new CopyingSink(this);
    }

    @Override
    public abstract void close();
}
