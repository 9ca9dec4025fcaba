package dev.shredmesh.transfer.link.socket;

import dev.shredmesh.transfer.link.Loop;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.Timer;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** The transfer thread: one Netty event loop, on epoll where that loads. It sleeps while there is nothing to do. */
public final class NettyLoop implements Loop, AutoCloseable {
    /** Of every buffer that crosses a socket. */
    public static final ByteBufAllocator ALLOCATOR = PooledByteBufAllocator.DEFAULT;

    private final EventLoopGroup group = new MultiThreadIoEventLoopGroup(
            1,
            new DefaultThreadFactory("transfer", true),
            Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
    private final EventLoop loop = group.next();

    public EventLoop eventLoop() {
        return loop;
    }

    public Bootstrap newTcpClient() {
        return new Bootstrap()
                .group(loop)
                .channel(Epoll.isAvailable() ? EpollSocketChannel.class : NioSocketChannel.class)
                .option(ChannelOption.ALLOCATOR, ALLOCATOR);
    }

    public ServerBootstrap newTcpServer() {
        return new ServerBootstrap()
                .group(loop)
                .channel(Epoll.isAvailable() ? EpollServerSocketChannel.class : NioServerSocketChannel.class)
                .childOption(ChannelOption.ALLOCATOR, ALLOCATOR);
    }

    Bootstrap newUdp() {
        return new Bootstrap()
                .group(loop)
                .channel(Epoll.isAvailable() ? EpollDatagramChannel.class : NioDatagramChannel.class)
                .option(ChannelOption.ALLOCATOR, ALLOCATOR);
    }

    @Override
    public long nowNs() {
        return System.nanoTime();
    }

    /** A task that comes after {@link #close} is dropped. */
    @Override
    public void execute(Runnable task) {
        try {
            loop.execute(task);
        } catch (RejectedExecutionException closed) {
            // A worker or another service may outlive the loop while the node stops.
        }
    }

    @Override
    public Timer schedule(long delayNs, Runnable task) {
        // Through execute, Netty logs what a task throws; a scheduled task's future would swallow it.
        var timer = new Runnable() {
            boolean isCancelled;

            @Override
            public void run() {
                if (!isCancelled) {
                    task.run();
                }
            }
        };
        Future<?> future = loop.schedule(() -> execute(timer), delayNs, TimeUnit.NANOSECONDS);
        return () -> {
            timer.isCancelled = true;
            future.cancel(false);
        };
    }

    /** From another thread: runs the task on the loop and waits for its result. What it throws is thrown here. */
    public <T> T call(Supplier<T> task) {
        return loop.submit(task::get).syncUninterruptibly().getNow();
    }

    @Override
    public void close() {
        group.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly(3, TimeUnit.SECONDS);
    }
}
