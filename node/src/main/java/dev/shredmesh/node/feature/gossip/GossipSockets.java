package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.UdpSocket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import org.agrona.CloseHelper;

/** Gossip over UDP and IP echo over TCP, which share a port number. */
record GossipSockets(UdpSocket udp, ServerSocketChannel tcp) implements AutoCloseable {
    /** A port that the kernel picks for one protocol may be taken for the other. */
    private static final int ATTEMPTS_AT_ANY_PORT = 16;

    static GossipSockets bind(Network network, InetSocketAddress address) throws IOException {
        for (int attempt = 1; ; attempt++) {
            UdpSocket udp = network.bind(address);
            ServerSocketChannel tcp = null;
            try {
                tcp = ServerSocketChannel.open();
                tcp.bind(
                        new InetSocketAddress(
                                address.getAddress(), udp.localAddress().getPort()),
                        EchoServer.MAX_CALLERS);
                return new GossipSockets(udp, tcp);
            } catch (IOException e) {
                CloseHelper.quietCloseAll(udp, tcp);
                if (address.getPort() != 0 || attempt == ATTEMPTS_AT_ANY_PORT) {
                    throw e;
                }
            }
        }
    }

    int port() {
        return udp.localAddress().getPort();
    }

    @Override
    public void close() {
        CloseHelper.quietCloseAll(udp, tcp);
    }
}
