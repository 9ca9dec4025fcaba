package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;

/** The portable socket: one system call, and a little garbage, for each datagram. */
final class NioUdpSocket extends UdpSocket {
    final DatagramChannel channel;
    private final InetSocketAddress localAddress;

    NioUdpSocket(InetSocketAddress address, boolean isShared) throws IOException {
        boolean isIpv6 = address.getAddress() instanceof Inet6Address;
        channel = DatagramChannel.open(isIpv6 ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET);
        try {
            channel.setOption(StandardSocketOptions.SO_REUSEADDR, isShared)
                    .bind(address)
                    .configureBlocking(false);
            localAddress = (InetSocketAddress) channel.getLocalAddress();
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    @Override
    public InetSocketAddress localAddress() {
        return localAddress;
    }

    /** macOS refuses a size above its cap, where Linux lowers it. */
    @Override
    public int requestReceiveBuffer(int bytes) throws IOException {
        try {
            return channel.setOption(StandardSocketOptions.SO_RCVBUF, bytes).getOption(StandardSocketOptions.SO_RCVBUF);
        } catch (IOException tooLarge) {
            if (bytes <= MAX_DATAGRAM) {
                throw tooLarge;
            }
            return requestReceiveBuffer(bytes / 2);
        }
    }

    @Override
    public long kernelDrops() {
        return 0;
    }

    @Override
    public ReceiveBatch newReceiveBatch(int capacity) {
        return new Inbound(capacity);
    }

    @Override
    public SendBatch newSendBatch(SendBatch.Results results) {
        return new Outbound(results);
    }

    @Override
    public void close() {
        CloseHelper.quietClose(channel);
    }

    @Override
    public Attachment membershipOf(Group group) {
        return new NioMembership(channel, group);
    }

    /** The JDK cannot take an interface back, so one that was named stays. */
    @Override
    public void sendToGroupsBy(Optional<String> device, int ttl) throws IOException {
        if (device.isPresent()) {
            channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, Devices.named(device.get()));
        }
        channel.setOption(StandardSocketOptions.IP_MULTICAST_TTL, ttl);
    }

    private final class Inbound extends ReceiveBatch {
        private final ByteBuffer datagram = ByteBuffer.allocateDirect(MAX_DATAGRAM);
        private final InetSocketAddress[] sources;
        private final int[] lengths;
        private long readNs;

        Inbound(int capacity) {
            super(capacity);
            sources = new InetSocketAddress[capacity];
            lengths = new int[capacity];
        }

        @Override
        public int receive(int limit) {
            readNs = System.nanoTime();
            int count = 0;
            try {
                while (count < Math.min(limit, capacity)
                        && channel.receive(datagram.clear()) instanceof InetSocketAddress source) {
                    sources[count] = source;
                    lengths[count] = datagram.position();
                    buffer.putBytes(offset(count++), datagram, 0, datagram.position());
                }
                return count;
            } catch (IOException aboutAnEarlierSend) {
                return count;
            }
        }

        @Override
        public int length(int i) {
            return lengths[i];
        }

        @Override
        public void source(int i, Endpoint into) {
            into.set(sources[i]);
        }

        @Override
        public long arrivalNs(int i) {
            return readNs;
        }
    }

    private final class Outbound implements SendBatch {
        private final ByteBuffer datagram = ByteBuffer.allocateDirect(MAX_DATAGRAM);
        private final Results results;
        private InetSocketAddress destination = localAddress;
        private int token;

        Outbound(Results results) {
            this.results = results;
        }

        @Override
        public void to(Endpoint destination, int token) {
            this.destination = destination.toSocketAddress();
            this.token = token;
        }

        @Override
        public void add(DirectBuffer buffer, int offset, int length) {
            add(buffer, offset, 0, buffer, offset, length);
        }

        @Override
        public void add(
                DirectBuffer header,
                int headerOffset,
                int headerLength,
                DirectBuffer body,
                int bodyOffset,
                int bodyLength) {
            header.getBytes(headerOffset, datagram.clear(), headerLength);
            body.getBytes(bodyOffset, datagram, bodyLength);
            if (send()) {
                results.onSent(token, 1);
            } else {
                results.onFailed(token, 1);
            }
        }

        @Override
        public void flush() {
            // Each datagram left when it was added.
        }

        @Override
        public boolean usesGso() {
            return false;
        }

        private boolean send() {
            try {
                channel.send(datagram.flip(), destination);
                return !datagram.hasRemaining();
            } catch (IOException | UnsupportedAddressTypeException unreachable) {
                return false;
            }
        }
    }
}
