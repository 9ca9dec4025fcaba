package dev.shredmesh.wire.net;

import java.net.InetSocketAddress;
import org.agrona.DirectBuffer;

/** Takes datagrams from a socket. The buffer is valid only during the call. */
@FunctionalInterface
public interface DatagramHandler {
    /** The most that any Solana datagram holds. */
    int MAX_SOLANA_DATAGRAM = 1232;

    void onDatagram(InetSocketAddress from, DirectBuffer buffer, int offset, int length);
}
