package dev.shredmesh.node.platform.net;

import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/**
 * The process's UDP sockets, lent to the node that replaces it. Both then hold the same sockets, with one queue each, so
 * a datagram reaches exactly one of them. Descriptors belong to a process, and so the tables here are static.
 */
public final class SocketLoan implements AutoCloseable {
    private static final Set<LinuxUdpSocket> OPEN = new LinkedHashSet<>();
    private static final List<Descriptor> INHERITED = new ArrayList<>();

    /** Whether its owner has closed it. */
    private static final Map<LinuxUdpSocket, Boolean> LENT = new HashMap<>();

    private final List<LinuxUdpSocket> sockets;

    /** A socket, and the address that its bind asked for, where port 0 was any port. */
    public record Descriptor(int fd, InetSocketAddress requested) {}

    private SocketLoan(List<LinuxUdpSocket> sockets) {
        this.sockets = sockets;
    }

    /** Until the loan is closed, closing a socket is put off: the relay thread may go on using a stopped service's. */
    public static synchronized SocketLoan ofAll() {
        OPEN.forEach(socket -> LENT.put(socket, false));
        return new SocketLoan(List.copyOf(OPEN));
    }

    /** From now on a bind takes one of these if it fits, and this class owns them. */
    public static synchronized void inherit(List<Descriptor> descriptors) {
        INHERITED.addAll(descriptors);
    }

    /** Closes the inherited sockets that no bind has taken. */
    public static synchronized void closeUnclaimed() {
        INHERITED.forEach(descriptor -> CloseHelper.quietClose(new Socket(descriptor.fd)::close));
        INHERITED.clear();
    }

    /** In the order of binding, which tells apart those that asked for any port. They are good until the loan ends. */
    public List<Descriptor> descriptors() {
        return sockets.stream()
                .map(socket -> new Descriptor(socket.socket.intValue(), socket.requested))
                .toList();
    }

    /** For a successor in this process. */
    public List<Descriptor> duplicates() throws IOException {
        List<Descriptor> copies = new ArrayList<>();
        for (Descriptor descriptor : descriptors()) {
            copies.add(new Descriptor(LibC.check(LibC.dup(descriptor.fd)), descriptor.requested));
        }
        return copies;
    }

    @Override
    public void close() {
        sockets.stream().filter(SocketLoan::giveBack).forEach(LinuxUdpSocket::close);
    }

    static synchronized @Nullable Socket claim(InetSocketAddress address) {
        for (Iterator<Descriptor> all = INHERITED.iterator(); all.hasNext(); ) {
            Descriptor descriptor = all.next();
            Socket socket = new Socket(descriptor.fd);
            InetSocketAddress bound = new InetSocketAddress(
                    descriptor.requested.getAddress(), socket.localAddress().getPort());
            if (address.equals(descriptor.requested) || address.equals(bound)) {
                all.remove();
                return socket;
            }
        }
        return null;
    }

    static synchronized void onOpen(LinuxUdpSocket socket) {
        OPEN.add(socket);
    }

    static synchronized boolean mayClose(LinuxUdpSocket socket) {
        OPEN.remove(socket);
        return LENT.replace(socket, true) == null;
    }

    private static synchronized boolean giveBack(LinuxUdpSocket socket) {
        return Boolean.TRUE.equals(LENT.remove(socket));
    }
}
