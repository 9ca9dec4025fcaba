package dev.shredmesh.bench.rig;

import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** The rig's fixed arrangement: loopback, the subject on the last core and the driver on the first. */
public final class Rig {
    public static final SendBatch.Results IGNORE_RESULTS = new SendBatch.Results() {
        @Override
        public void onSent(int token, int datagrams) {}

        @Override
        public void onFailed(int token, int datagrams) {}
    };

    /** Read before any thread is pinned. */
    static final int SUBJECT_CORE = Runtime.getRuntime().availableProcessors() - 1;

    private Rig() {}

    /** Keeps the calling thread off the subject's core. */
    public static void pinDriver() throws IOException {
        LibC.pinCurrentThread(0);
    }

    /** Keeps this whole process off it: the compilers and the collector too. */
    public static void pinProcess() throws IOException {
        Proc.run(List.of(
                "taskset",
                "-a",
                "-p",
                "-c",
                "0",
                Long.toString(ProcessHandle.current().pid())));
    }

    public static InetSocketAddress loopback(int port) {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
    }

    /** On a free port, with a large receive buffer. */
    public static UdpSocket bindLoopback() throws IOException {
        return bindLoopback(0);
    }

    public static int freePort() throws IOException {
        try (UdpSocket socket = bindLoopback()) {
            return socket.localAddress().getPort();
        }
    }

    public static UdpSocket bindLoopback(int port) throws IOException {
        UdpSocket socket = Network.fastest().bind(loopback(port));
        socket.requestReceiveBuffer(64 << 20);
        return socket;
    }
}
