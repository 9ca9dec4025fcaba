package dev.shredmesh.transfer.link.packet;

import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;

/** Takes the packets of one socket. It reads all that it needs before it acts, so that a short body changes nothing. */
@FunctionalInterface
public interface PacketHandler {
    /** False if the packet is for nothing that exists. The body is valid only during the call. */
    boolean onPacket(InetSocketAddress from, PacketType type, long id, ByteBuf body);
}
