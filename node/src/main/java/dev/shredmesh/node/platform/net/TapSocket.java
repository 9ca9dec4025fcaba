package dev.shredmesh.node.platform.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.wire.capture.Unpacker;
import dev.shredmesh.wire.net.Endpoint;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.lang.ref.Reference;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.UUID;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads copies of the UDP datagrams that arrive on one interface for another program's port. It is a packet socket with
 * a queue of its own: when that is full, or this process has gone, the kernel drops the copy and nothing else.
 */
public final class TapSocket extends LinuxUdpSocket implements Attachment {
    private static final int EPERM = 1;
    private static final int EAFNOSUPPORT = 97;
    private static final short AF_PACKET = 17;
    private static final short ETH_P_ALL = 3;
    private static final int SOCKADDR_LL_LENGTH = 20;
    private static final int SO_ATTACH_FILTER = 26;
    private static final int SOL_PACKET = 263;
    private static final int PACKET_IGNORE_OUTGOING = 23;

    /** 100::/64, which no interface has. */
    private static final long DISCARD_PREFIX = 0x0100L << 48;

    private final String device;
    private final Unpacker unpacker;

    private TapSocket(Socket socket, String device, int port, Unpacker.Counts counts) {
        super(socket, loanAddress(device, port), InetSocketAddress.createUnresolved(device, port));
        this.device = device;
        this.unpacker = new Unpacker(port, counts);
    }

    /** It hears nothing until {@link #renew} has found the interface. */
    public static TapSocket open(Network network, String device, int port, Unpacker.Counts counts) throws IOException {
        if (network != Network.EPOLL) {
            throw new IOException("a tap needs 64-bit Linux, and the epoll path");
        }
        Socket inherited = SocketLoan.claim(loanAddress(device, port));
        TapSocket tap = new TapSocket(inherited != null ? inherited : newSocket(), device, port, counts);
        try {
            tap.socket.setIntOpt(SOL_SOCKET, SO_TIMESTAMPNS, 1);
            tap.attach(TapFilter.of(port));
        } catch (IOException e) {
            tap.close();
            throw e;
        }
        // From Linux 4.20 this spares the validator a clone of each packet that it sends. Before, the filter drops
        // them.
        Devices.setOption(
                tap,
                SOL_PACKET,
                PACKET_IGNORE_OUTGOING,
                Devices.struct(Integer.BYTES).putInt(1));
        return tap;
    }

    /** Binding again to the same interface does nothing, and the kernel itself follows one that goes down and up. */
    @Override
    public void renew() throws IOException {
        UnsafeBuffer address = new UnsafeBuffer(new byte[SOCKADDR_LL_LENGTH]);
        address.putShort(0, AF_PACKET);
        address.putShort(2, ETH_P_ALL, ByteOrder.BIG_ENDIAN);
        address.putInt(4, Devices.indexOf(device));
        LibC.check(LibC.bind(socket.intValue(), address.byteArray(), address.capacity()));
    }

    @Override
    public ReceiveBatch newReceiveBatch(int capacity) {
        return new TapBatch(socket.intValue(), unpacker);
    }

    private void attach(ByteBuffer code) throws IOException {
        ByteBuffer program = Devices.struct(2 * Long.BYTES)
                .putShort(0, (short) (code.capacity() / TapFilter.INSTRUCTION_LENGTH))
                .putLong(Long.BYTES, BufferUtil.address(code));
        try {
            LibC.check(Devices.setOption(this, SOL_SOCKET, SO_ATTACH_FILTER, program));
        } finally {
            Reference.reachabilityFence(code);
        }
    }

    /** Of no protocol yet, so that nothing is queued before the filter is on. */
    private static Socket newSocket() throws IOException {
        int fd = LibC.socket(AF_PACKET, LibC.DGRAM_NONBLOCK_CLOEXEC, 0);
        if (fd < 0 && (LibC.errno() == EPERM || LibC.errno() == EAFNOSUPPORT)) {
            throw new IOException("a tap needs CAP_NET_RAW and packet sockets. Under systemd, copy"
                    + " /usr/lib/shredmesh/systemd/tap.conf to /etc/systemd/system/shredmesh.service.d/ and run"
                    + " 'systemctl daemon-reload'; in a container, add the capability NET_RAW");
        }
        return new Socket(LibC.check(fd));
    }

    /** A {@link SocketLoan} knows sockets by address, so a tap has one that stands for its interface. */
    private static InetSocketAddress loanAddress(String device, int port) {
        long name = UUID.nameUUIDFromBytes(device.getBytes(UTF_8)).getLeastSignificantBits();
        return new Endpoint().set(DISCARD_PREFIX, name, port).toSocketAddress();
    }
}
