package dev.shredmesh.node.platform.net;

import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.SocketChannel;

/** What the JDK's Unix sockets lack: descriptors as cargo (SCM_RIGHTS), and the other end's process. For the epoll path. */
public final class UnixPeer {
    private static final int SOL_SOCKET = 1;
    private static final int SO_PEERCRED = 17;
    private static final int UCRED_LENGTH = 12;

    private final Socket socket;

    /** The channel blocks, and stays the caller's. */
    public UnixPeer(SocketChannel channel) throws IOException {
        Epoll.ensureAvailability();
        try {
            socket = new Socket((int)
                    Class.forName("sun.nio.ch.SelChImpl").getMethod("getFDVal").invoke(channel));
        } catch (ReflectiveOperationException e) {
            throw new IOException("the JVM lacks the flags in etc/modules.options", e);
        }
    }

    public long pid() throws IOException {
        ByteBuffer credentials = ByteBuffer.allocateDirect(UCRED_LENGTH).order(ByteOrder.nativeOrder());
        socket.getRawOpt(SOL_SOCKET, SO_PEERCRED, credentials);
        return credentials.getInt(0);
    }

    /** It travels with one byte of the stream. */
    public void sendDescriptor(int fd) throws IOException {
        if (socket.sendFd(fd) < 0) {
            throw new IOException("a descriptor could not be sent");
        }
    }

    public int receiveDescriptor() throws IOException {
        int fd = socket.recvFd();
        if (fd <= 0) {
            throw new IOException("a descriptor did not come");
        }
        return fd;
    }
}
