package dev.shredmesh.transfer.link.socket;

import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollChannelOption;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.channel.unix.SegmentedDatagramPacket;
import java.io.IOException;
import java.net.BindException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A UDP socket on the loop. Packets of one size to one address leave in one segmented write, and arrive in one read,
 * so neither QUIC nor the carrier pays a system call for each.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A datagram's fate is counted by a listener, and nobody waits for it.
public final class UdpPort implements Port {
    private static final Logger LOG = LoggerFactory.getLogger(UdpPort.class);
    private static final int MAX_BATCH_BYTES = 64_000;
    private static final int MAX_SEGMENTS = 64;
    private static final int SMALL_BYTES = 512;
    private static final int SOCKET_BUFFER_BYTES = 7 << 20;
    private static final long UNSEGMENTED_NS = TimeUnit.SECONDS.toNanos(30);
    private static final IntegerUnixChannelOption FORCED_RECEIVE_BUFFER =
            new IntegerUnixChannelOption("SO_RCVBUFFORCE", 1, 33);
    private static final IntegerUnixChannelOption TIME_TO_LIVE = new IntegerUnixChannelOption("IP_TTL", 0, 2);
    private static final IntegerUnixChannelOption FRAGMENTING = new IntegerUnixChannelOption("IP_MTU_DISCOVER", 0, 10);
    private static final IntegerUnixChannelOption FRAGMENTING_6 =
            new IntegerUnixChannelOption("IPV6_MTU_DISCOVER", 41, 23);
    private static final int NEVER_FRAGMENT = 3;
    private static final int SYSTEM_DEFAULT = -1;
    private static final int MAX_QUEUED_BYTES = 4 << 20;

    private final NettyLoop loop;
    private final Channel channel;
    private final EnumCounters<Packets.Drop> drops;
    private final Runnable flush = this::flush;
    private PacketHandler handler = (from, type, id, body) -> false;
    private Runnable afterReads = () -> {};
    private long segmentAgainNs = System.nanoTime();
    private final boolean canSegment = Epoll.isAvailable() && EpollDatagramChannel.isSegmentedDatagramPacketSupported();
    private @Nullable ByteBuf batch;
    private @Nullable InetSocketAddress batchTo;
    private int segmentBytes;
    private boolean isFlushDue;

    /** Binds, from a thread other than the loop's. Packets are dropped until there is a handler. */
    public UdpPort(NettyLoop loop, InetSocketAddress address, Metrics metrics) throws IOException {
        this.loop = loop;
        this.drops = metrics.counters(
                "sof_link_dropped_packets_total",
                "Datagrams that the transfer and circuit ports dropped",
                "reason",
                Packets.Drop.class);
        ChannelFuture bound = loop.newUdp()
                .option(ChannelOption.SO_RCVBUF, SOCKET_BUFFER_BYTES)
                .option(ChannelOption.SO_SNDBUF, SOCKET_BUFFER_BYTES)
                .option(ChannelOption.RECVBUF_ALLOCATOR, new FixedRecvByteBufAllocator(1 << 16).maxMessagesPerRead(16))
                .option(
                        ChannelOption.WRITE_BUFFER_WATER_MARK,
                        new WriteBufferWaterMark(MAX_QUEUED_BYTES / 2, MAX_QUEUED_BYTES))
                .option(ChannelOption.AUTO_CLOSE, false)
                .handler(new Reader())
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw (BindException) new BindException(bound.cause().getMessage()).initCause(bound.cause());
        }
        channel = bound.channel();
        trySet(EpollChannelOption.UDP_GRO, true);
        trySet(FORCED_RECEIVE_BUFFER, SOCKET_BUFFER_BYTES);
    }

    public InetSocketAddress localAddress() {
        return (InetSocketAddress) channel.localAddress();
    }

    /** A datagram that is too large for its path is then lost, so that a probe of its size tells the truth. */
    public void forbidFragments() {
        trySet(FRAGMENTING, NEVER_FRAGMENT);
        trySet(FRAGMENTING_6, NEVER_FRAGMENT);
    }

    /** The second task runs after each burst of packets. */
    public void listen(PacketHandler handler, Runnable afterReads) {
        this.handler = handler;
        this.afterReads = afterReads;
    }

    @Override
    public void send(InetSocketAddress to, PacketType type, long id, ByteBuf body) {
        int bytes = Packets.HEADER_BYTES + body.readableBytes();
        if (batch != null && !(to.equals(batchTo) && joinsBatch(batch, bytes))) {
            writeBatch();
        }
        if (batch == null) {
            batch = NettyLoop.ALLOCATOR.directBuffer(
                    bytes < SMALL_BYTES || !canSegment || loop.nowNs() - segmentAgainNs < 0
                            ? bytes
                            : Math.max(bytes, MAX_BATCH_BYTES));
            batchTo = to;
            segmentBytes = bytes;
        }
        Packets.write(batch, type, id, body);
        if (!isFlushDue) {
            isFlushDue = true;
            loop.execute(flush);
        }
    }

    @Override
    public void prime(InetSocketAddress to, long id) {
        writeBatch();
        if (to.getAddress() instanceof Inet4Address && trySet(TIME_TO_LIVE, PRIMER_HOPS)) {
            send(to, PacketType.PUNCH, id, Packets.body().writeLong(0));
            writeBatch();
            trySet(TIME_TO_LIVE, SYSTEM_DEFAULT);
        }
    }

    /** Sends what is batched. It happens by itself once the loop's current task is done. */
    public void flush() {
        isFlushDue = false;
        writeBatch();
    }

    private <T> boolean trySet(ChannelOption<T> option, T value) {
        return SocketTuning.trySet(channel, option, value);
    }

    /** Only the last segment may be shorter. */
    private boolean joinsBatch(ByteBuf open, int bytes) {
        return bytes <= segmentBytes
                && bytes <= open.writableBytes()
                && open.readableBytes() % segmentBytes == 0
                && open.readableBytes() < MAX_SEGMENTS * segmentBytes;
    }

    private void writeBatch() {
        ByteBuf full = batch;
        batch = null;
        if (full == null) {
            return;
        }
        int segments = (full.readableBytes() + segmentBytes - 1) / segmentBytes;
        if (!channel.isWritable()) {
            drops.of(Packets.Drop.UNSENT).add(segments);
            full.release();
            return;
        }
        channel.writeAndFlush(
                        segments == 1
                                ? new DatagramPacket(full, batchTo)
                                : new SegmentedDatagramPacket(full, segmentBytes, batchTo))
                .addListener(written -> {
                    if (!written.isSuccess()) {
                        drops.of(Packets.Drop.UNSENT).add(segments);
                        // Some devices and small MTUs refuse segmented writes. Two may be an oversized probe and its
                        // follower.
                        if (segments > 2) {
                            segmentAgainNs = loop.nowNs() + UNSEGMENTED_NS;
                        }
                    }
                });
    }

    private final class Reader extends SimpleChannelInboundHandler<DatagramPacket> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, DatagramPacket packet) {
            Packets.Drop drop = Packets.dispatch(packet.sender(), packet.content(), handler);
            if (drop != null) {
                drops.increment(drop);
            }
        }

        @Override
        public void channelReadComplete(ChannelHandlerContext context) {
            afterReads.run();
            writeBatch();
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            if (!(cause instanceof IOException)) {
                LOG.error("a packet could not be handled", cause);
            }
        }
    }
}
