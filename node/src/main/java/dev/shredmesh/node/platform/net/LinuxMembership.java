package dev.shredmesh.node.platform.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Keeps a socket in its group. When an interface is deleted Linux tells the socket nothing, and keeps the dead membership,
 * which counts against {@code igmp_max_memberships} and blocks a new one if the interface's index is used again.
 */
final class LinuxMembership implements Attachment {
    private static final int IP_MULTICAST_ALL = 49;
    private static final int IPV6_MULTICAST_ALL = 29;
    private static final int MCAST_JOIN_GROUP = 42;
    private static final int MCAST_LEAVE_GROUP = 45;
    private static final int MCAST_JOIN_SOURCE_GROUP = 46;
    private static final int MCAST_MSFILTER = 48;
    private static final int EADDRINUSE = 98;
    private static final int EADDRNOTAVAIL = 99;

    /** The structs of RFC 3678 all begin with an index and a {@code sockaddr_storage}. */
    private static final int STORAGE_LENGTH = 128;

    private static final int REQUEST_LENGTH = Long.BYTES + STORAGE_LENGTH;

    private final LinuxUdpSocket socket;
    private final Group group;
    private final int level;
    private int joinedIndex;

    LinuxMembership(LinuxUdpSocket socket, Group group) {
        this.socket = socket;
        this.group = group;
        this.level = socket.isIpv6 ? LinuxUdpSocket.IPPROTO_IPV6 : LinuxUdpSocket.IPPROTO_IP;
        // Otherwise the socket also hears the group wherever another program has joined it. IPv6 has this from 4.20.
        Devices.setOption(
                socket, level, socket.isIpv6 ? IPV6_MULTICAST_ALL : IP_MULTICAST_ALL, Devices.struct(Integer.BYTES));
    }

    @Override
    public void renew() throws IOException {
        int index = Devices.indexOf(group.device());
        if (index == joinedIndex && isListed(index)) {
            return;
        }
        if (joinedIndex != 0) {
            Devices.setOption(socket, level, MCAST_LEAVE_GROUP, request(joinedIndex, 0));
            joinedIndex = 0;
        }
        join(index);
        joinedIndex = index;
    }

    /** A socket that was taken over from another node may be a member already, with other senders. */
    private void join(int index) throws IOException {
        boolean isAnySender = group.senders().isEmpty();
        int result = isAnySender
                ? Devices.setOption(socket, level, MCAST_JOIN_GROUP, request(index, 0))
                : Devices.setOption(
                        socket,
                        level,
                        MCAST_JOIN_SOURCE_GROUP,
                        put(
                                request(index, STORAGE_LENGTH),
                                REQUEST_LENGTH,
                                group.senders().get(0)));
        if (result < 0 && LibC.errno() != EADDRINUSE && LibC.errno() != EADDRNOTAVAIL) {
            LibC.check(result);
        }
        int count = group.senders().size();
        ByteBuffer filter = request(index, Long.BYTES + count * STORAGE_LENGTH)
                .putInt(REQUEST_LENGTH, isAnySender ? 0 : 1)
                .putInt(REQUEST_LENGTH + Integer.BYTES, count);
        for (int i = 0; i < count; i++) {
            put(
                    filter,
                    REQUEST_LENGTH + Long.BYTES + i * STORAGE_LENGTH,
                    group.senders().get(i));
        }
        LibC.check(Devices.setOption(socket, level, MCAST_MSFILTER, filter));
    }

    /** Whether the interface is still in the group. Where that cannot be read, it is taken to be. */
    private boolean isListed(int index) {
        byte[] address = group.address().getAddress().getAddress();
        String hex = socket.isIpv6
                ? HexFormat.of().formatHex(address)
                : HexFormat.of()
                        .withUpperCase()
                        .toHexDigits(ByteBuffer.wrap(address)
                                .order(ByteOrder.nativeOrder())
                                .getInt());
        try {
            boolean isOurs = false;
            for (String line : Files.readAllLines(
                    Path.of("/proc/thread-self/net", socket.isIpv6 ? "igmp6" : "igmp"), ISO_8859_1)) {
                // IPv4's groups are indented under their interface's line, and IPv6's stand on it.
                isOurs = line.startsWith("\t") ? isOurs : line.startsWith(index + "\t") || line.startsWith(index + " ");
                if (isOurs && line.contains(hex)) {
                    return true;
                }
            }
            return false;
        } catch (IOException hidden) {
            return true;
        }
    }

    private ByteBuffer request(int index, int moreBytes) {
        return put(
                Devices.struct(REQUEST_LENGTH + moreBytes).putInt(0, index),
                Long.BYTES,
                group.address().getAddress());
    }

    private ByteBuffer put(ByteBuffer struct, int at, InetAddress address) {
        MessageVector.writeAddress(
                new UnsafeBuffer(struct), at, Endpoint.of(new InetSocketAddress(address, 0)), socket.isIpv6);
        return struct;
    }
}
