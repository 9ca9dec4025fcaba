package dev.shredmesh.wire.net;

import java.net.InetSocketAddress;
import org.agrona.DirectBuffer;

/** Where a state machine puts the datagrams that it wants sent. It never blocks, and copies before it returns. */
@FunctionalInterface
public interface DatagramSink {
    /** False if the datagram could not be handed to the network. */
    boolean send(InetSocketAddress to, DirectBuffer buffer, int offset, int length);
}
