package dev.shredmesh.transfer.link.packet;

import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;

/** The sending side of a UDP socket. It never blocks, and may lose what it is given. */
@FunctionalInterface
public interface Port {
    /** The host's own router is the first hop. */
    int PRIMER_HOPS = 2;

    /** Copies the body's readable bytes, and leaves the body as it was. */
    void send(InetSocketAddress to, PacketType type, long id, ByteBuf body);

    /** Sends a packet that opens this host's NAT and dies at the next router. A port that cannot do so sends nothing. */
    default void prime(InetSocketAddress to, long id) {}
}
