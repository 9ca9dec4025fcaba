package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.net.Endpoint;
import io.netty.channel.ChannelException;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.BindException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import org.agrona.CloseHelper;
import org.agrona.concurrent.UnsafeBuffer;

/** A Linux socket, of the address family that it is bound to. */
class LinuxUdpSocket extends UdpSocket {
    static final int SOL_UDP = 17;
    static final int UDP_SEGMENT = 103;
    static final int SOL_SOCKET = 1;
    static final int SO_TIMESTAMPNS = 35;
    static final int IPPROTO_IP = 0;
    static final int IPPROTO_IPV6 = 41;

    private static final int SO_RCVBUF = 8;
    private static final int SO_SNDBUFFORCE = 32;
    private static final int SO_RCVBUFFORCE = 33;
    private static final int SO_MEMINFO = 55;
    private static final int MEMINFO_DROPS = 8;
    private static final int IP_TTL = 2;
    private static final int IP_MULTICAST_IF = 32;
    private static final int IP_MULTICAST_TTL = 33;
    private static final int IPV6_MULTICAST_IF = 17;
    private static final int IPV6_MULTICAST_HOPS = 18;
    private static final int SEND_BUFFER_BYTES = 4 << 20;

    final Socket socket;
    final boolean isIpv6;
    final InetSocketAddress requested;
    private final InetSocketAddress localAddress;
    private final ByteBuffer memoryInfo =
            ByteBuffer.allocateDirect((MEMINFO_DROPS + 1) * Integer.BYTES).order(ByteOrder.nativeOrder());

    LinuxUdpSocket(InetSocketAddress address, boolean isShared) throws IOException {
        Epoll.ensureAvailability();
        isIpv6 = address.getAddress() instanceof Inet6Address;
        int family = isIpv6 ? MessageVector.AF_INET6 : MessageVector.AF_INET;
        requested = address;
        Socket inherited = SocketLoan.claim(address);
        socket = inherited != null
                ? inherited
                : new Socket(LibC.check(LibC.socket(family, LibC.DGRAM_NONBLOCK_CLOEXEC, 0)));
        try {
            socket.setReuseAddress(isShared);
            socket.setIntOpt(SOL_SOCKET, SO_TIMESTAMPNS, 1);
            socket.setSendBufferSize(SEND_BUFFER_BYTES);
            force(SO_SNDBUFFORCE, SEND_BUFFER_BYTES);
            byte[] name = new byte[MessageVector.ADDRESS_LENGTH];
            MessageVector.writeAddress(new UnsafeBuffer(name), 0, Endpoint.of(address), isIpv6);
            if (inherited == null) {
                LibC.check(LibC.bind(socket.intValue(), name, name.length));
            }
            localAddress = new InetSocketAddress(
                    address.getAddress(), socket.localAddress().getPort());
        } catch (IOException e) {
            socket.close();
            throw new BindException(e.getMessage());
        }
        SocketLoan.onOpen(this);
    }

    /** Owns a socket of another family, which is read in the same way. */
    LinuxUdpSocket(Socket socket, InetSocketAddress requested, InetSocketAddress localAddress) {
        this.socket = socket;
        this.isIpv6 = false;
        this.requested = requested;
        this.localAddress = localAddress;
        SocketLoan.onOpen(this);
    }

    @Override
    public InetSocketAddress localAddress() {
        return localAddress;
    }

    @Override
    public int requestReceiveBuffer(int bytes) throws IOException {
        socket.setReceiveBufferSize(bytes);
        force(SO_RCVBUFFORCE, bytes);
        // The kernel doubles what it grants, for its own book-keeping.
        return socket.getIntOpt(SOL_SOCKET, SO_RCVBUF) / 2;
    }

    @Override
    public synchronized long kernelDrops() {
        try {
            if (socket.isOpen()) {
                socket.getRawOpt(SOL_SOCKET, SO_MEMINFO, memoryInfo.clear());
            }
            return Integer.toUnsignedLong(memoryInfo.getInt(MEMINFO_DROPS * Integer.BYTES));
        } catch (IOException | ChannelException olderKernel) {
            return 0;
        }
    }

    @Override
    public ReceiveBatch newReceiveBatch(int capacity) {
        return new LinuxReceiveBatch(socket.intValue(), capacity);
    }

    @Override
    public SendBatch newSendBatch(SendBatch.Results results) {
        return new LinuxSendBatch(socket.intValue(), isIpv6, hasGso(), results);
    }

    @Override
    public synchronized void sendWithHopLimit(InetSocketAddress to, int hops) {
        Endpoint destination = Endpoint.of(to);
        if (socket.isOpen() && destination.isIpv4()) {
            MessageVector message = new MessageVector(1, 1);
            message.destination(0, destination, isIpv6);
            message.intControl(0, IPPROTO_IP, IP_TTL, hops);
            try {
                LibC.sendmmsg(socket.intValue(), message.addressOf(0), 1, 0);
            } finally {
                Reference.reachabilityFence(message);
            }
        }
    }

    @Override
    public synchronized void close() {
        if (SocketLoan.mayClose(this)) {
            CloseHelper.quietClose(socket::close);
        }
    }

    @Override
    public Attachment membershipOf(Group group) {
        return new LinuxMembership(this, group);
    }

    @Override
    public void sendToGroupsBy(Optional<String> device, int ttl) throws IOException {
        int index = device.isPresent() ? Devices.indexOf(device.get()) : 0;
        int level = isIpv6 ? IPPROTO_IPV6 : IPPROTO_IP;
        // IPv4 takes a struct ip_mreqn, whose last field is the index.
        ByteBuffer by = Devices.struct(isIpv6 ? Integer.BYTES : 3 * Integer.BYTES);
        by.putInt(by.capacity() - Integer.BYTES, index);
        LibC.check(Devices.setOption(this, level, isIpv6 ? IPV6_MULTICAST_IF : IP_MULTICAST_IF, by));
        socket.setIntOpt(level, isIpv6 ? IPV6_MULTICAST_HOPS : IP_MULTICAST_TTL, ttl);
    }

    /** A kernel from before GSO would ignore the request, and send one huge datagram. */
    private boolean hasGso() {
        try {
            return socket.getIntOpt(SOL_UDP, UDP_SEGMENT) == 0;
        } catch (IOException | ChannelException olderKernel) {
            return false;
        }
    }

    /** Passes the sysctl's cap where the process has CAP_NET_ADMIN, and says whether it had. */
    private boolean force(int option, int bytes) {
        try {
            socket.setIntOpt(SOL_SOCKET, option, bytes);
            return true;
        } catch (IOException | ChannelException notPermitted) {
            return false;
        }
    }
}
