package dev.shredmesh.transfer.packet;

import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;

/** The sending side of a UDP socket. It never blocks, and may lose what it is given. */
@FunctionalInterface
public interface Port {
    /** Copies the body's readable bytes, and leaves the body as it was. */
    void send(InetSocketAddress to, PacketType type, long id, ByteBuf body);
}
