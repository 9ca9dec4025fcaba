package dev.shredmesh.node.platform.net;

import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.net.InetSocketAddress;

/** The two ways to reach the kernel's UDP. A socket works only with the poller of its own kind. */
public enum Network {
    EPOLL {
        @Override
        UdpSocket bind(InetSocketAddress address, boolean isShared) throws IOException {
            return new LinuxUdpSocket(address, isShared);
        }

        @Override
        public Poller newPoller() {
            return Poller.epoll();
        }
    },

    PORTABLE {
        @Override
        UdpSocket bind(InetSocketAddress address, boolean isShared) throws IOException {
            return new NioUdpSocket(address, isShared);
        }

        @Override
        public Poller newPoller() {
            return Poller.nio();
        }
    };

    /** Epoll where Netty's library and the C library both load. */
    public static Network fastest() {
        return Epoll.isAvailable() && LibC.isAvailable() ? EPOLL : PORTABLE;
    }

    /** A socket that never blocks. Port 0 takes any free port. */
    public UdpSocket bind(InetSocketAddress address) throws IOException {
        return bind(address, false);
    }

    /** A socket that hears this one group once it is a member, beside any other listeners on the host. */
    public UdpSocket bindGroup(InetSocketAddress group) throws IOException {
        return bind(group, true);
    }

    public abstract Poller newPoller();

    abstract UdpSocket bind(InetSocketAddress address, boolean isShared) throws IOException;
}
