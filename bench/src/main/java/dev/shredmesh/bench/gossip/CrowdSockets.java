package dev.shredmesh.bench.gossip;

import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.ArrayList;
import java.util.List;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A real socket for each peer of a crowd, each on a loopback address of its own. */
final class CrowdSockets implements Crowd.Outlet, AutoCloseable {
    private static final int PORT = 28_000;

    private final List<DatagramChannel> channels = new ArrayList<>();
    private final ByteBuffer bytes = ByteBuffer.allocateDirect(UdpSocket.MAX_DATAGRAM);
    private final UnsafeBuffer buffer = new UnsafeBuffer(bytes);
    private final Selector selector = Selector.open();
    private final InetSocketAddress node;

    CrowdSockets(int peers, InetSocketAddress node) throws IOException {
        this.node = node;
        for (int peer = 0; peer < peers; peer++) {
            DatagramChannel channel = DatagramChannel.open(StandardProtocolFamily.INET);
            channels.add(channel);
            channel.bind(address(peer)).configureBlocking(false).register(selector, SelectionKey.OP_READ, peer);
        }
    }

    /** From 127.1.0.1 on. The JDK will not bind a loopback address that ends in 255. */
    static InetSocketAddress address(int peer) {
        return new Endpoint()
                .setIpv4(0x7F01_0001 + ((peer / 250) << Byte.SIZE) + peer % 250, PORT)
                .toSocketAddress();
    }

    @Override
    public void send(int peer, DirectBuffer datagram, int length) {
        try {
            buffer.putBytes(0, datagram, 0, length);
            channels.get(peer).send(bytes.clear().limit(length), node);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits a millisecond at most. */
    void deliverTo(Crowd crowd) throws IOException {
        selector.select(1);
        for (SelectionKey key : selector.selectedKeys()) {
            while (((DatagramChannel) key.channel()).receive(bytes.clear()) != null) {
                crowd.onDatagram((Integer) key.attachment(), buffer, 0, bytes.position());
            }
        }
        selector.selectedKeys().clear();
    }

    @Override
    public void close() {
        CloseHelper.close(selector);
        CloseHelper.closeAll(channels);
    }
}
