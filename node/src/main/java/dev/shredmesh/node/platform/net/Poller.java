package dev.shredmesh.node.platform.net;

import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.ManualIoEventLoop;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.nio.NioIoHandle;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.unix.FileDescriptor;
import java.nio.channels.SelectableChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * Waits for sockets, on a Netty event loop that the calling thread turns by hand. The loop only notes which are ready;
 * reading is the caller's, so that an exception there is never swallowed. Add every socket before the first poll.
 */
public final class Poller implements AutoCloseable {
    private final IoHandlerFactory handlers;
    private final List<Watch> watches = new ArrayList<>();
    private volatile @Nullable ManualIoEventLoop loop;

    /** One socket's readiness. */
    public abstract static class Watch implements IoHandle {
        private boolean isReady;

        /** Whether a poll has found datagrams waiting since this was last asked. */
        public final boolean takeReady() {
            boolean wasReady = isReady;
            isReady = false;
            return wasReady;
        }

        @Override
        public final void handle(IoRegistration registration, IoEvent event) {
            isReady = true;
        }

        @Override
        public final void close() {
            // The socket belongs to whoever opened it.
        }

        abstract IoOps readable();
    }

    private Poller(IoHandlerFactory handlers) {
        this.handlers = handlers;
    }

    static Poller epoll() {
        return new Poller(EpollIoHandler.newFactory());
    }

    static Poller nio() {
        return new Poller(NioIoHandler.newFactory());
    }

    public Watch add(UdpSocket socket) {
        Watch watch = socket instanceof LinuxUdpSocket linux
                ? new EpollWatch(linux.socket)
                : new NioWatch(((NioUdpSocket) socket).channel);
        watches.add(watch);
        return watch;
    }

    /** Returns once a socket is ready, the time is up or {@link #wakeUp()} is called; at once for a timeout of 0. */
    public void poll(long timeoutNs) {
        ManualIoEventLoop running = loop;
        if (running == null) {
            start();
        } else if (timeoutNs <= 0) {
            running.runNow();
        } else {
            running.run(timeoutNs);
        }
    }

    /** From any thread: ends the current wait, or else the next one. */
    public void wakeUp() {
        ManualIoEventLoop running = loop;
        if (running != null && !running.isShuttingDown()) {
            running.execute(() -> {});
        }
    }

    /** For an agent that serves these sockets: sleeps in {@link #poll} when it has found no work. */
    public IdleStrategy asIdleStrategy(Duration longestWait) {
        long timeoutNs = longestWait.toNanos();
        return Waiting.by(() -> poll(timeoutNs));
    }

    /** On the polling thread, as an agent's {@code onClose} is. */
    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The loop below waits for it.
    public void close() {
        ManualIoEventLoop running = loop;
        if (running != null) {
            running.shutdownGracefully(0, 0, TimeUnit.SECONDS);
            while (!running.isTerminated()) {
                running.runNow();
            }
        }
    }

    private void start() {
        ManualIoEventLoop started = new ManualIoEventLoop(Thread.currentThread(), handlers);
        for (Watch watch : watches) {
            started.register(watch).syncUninterruptibly().getNow().submit(watch.readable());
        }
        loop = started;
    }

    private static final class EpollWatch extends Watch implements EpollIoHandle {
        private final FileDescriptor fd;

        EpollWatch(FileDescriptor fd) {
            this.fd = fd;
        }

        @Override
        public FileDescriptor fd() {
            return fd;
        }

        @Override
        IoOps readable() {
            return EpollIoOps.EPOLLIN;
        }
    }

    private static final class NioWatch extends Watch implements NioIoHandle {
        private final SelectableChannel channel;

        NioWatch(SelectableChannel channel) {
            this.channel = channel;
        }

        @Override
        public SelectableChannel selectableChannel() {
            return channel;
        }

        @Override
        IoOps readable() {
            return NioIoOps.READ;
        }
    }
}
