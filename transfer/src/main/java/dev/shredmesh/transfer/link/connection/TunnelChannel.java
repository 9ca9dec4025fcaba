package dev.shredmesh.transfer.link.connection;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.tunnel.Tunnel;
import io.netty.buffer.ByteBuf;
import io.netty.channel.AbstractChannel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicConnectionPathStats;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Shows one tunnel to Netty's QUIC codec as a datagram socket whose addresses never change. Each tunnel has its own, so
 * a packet can reach no connection but its tunnel's, and closing the channel frees all that the codec holds.
 */
final class TunnelChannel extends AbstractChannel {
    /** Neither is ever sent to. */
    static final InetSocketAddress REMOTE = new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);

    private static final InetSocketAddress LOCAL = new InetSocketAddress(InetAddress.getLoopbackAddress(), 2);
    private static final long READ_PATH_NS = TimeUnit.MILLISECONDS.toNanos(4);
    private static final ChannelMetadata METADATA = new ChannelMetadata(false);

    private final ChannelConfig config = new DefaultChannelConfig(this);
    private final Tunnel tunnel;
    private final Loop loop;
    private final Pacer pacer;
    private @Nullable QuicChannel quic;
    private long readPathNs;
    private boolean isWaiting;
    private boolean isOpen = true;

    TunnelChannel(Tunnel tunnel, Loop loop) {
        super(null);
        this.tunnel = tunnel;
        this.loop = loop;
        this.pacer = new Pacer(loop.nowNs());
        this.readPathNs = loop.nowNs();
        config.setAllocator(NettyLoop.ALLOCATOR);
        // The socket below has its own bound, and QUIC its congestion window.
        config.setWriteBufferWaterMark(new WriteBufferWaterMark(Integer.MAX_VALUE - 1, Integer.MAX_VALUE));
    }

    /** The codec reads from index 0, whatever the reader index. */
    void receive(ByteBuf datagram) {
        pipeline().fireChannelRead(new DatagramPacket(datagram.retainedSlice(), LOCAL, REMOTE));
    }

    /** From now on its datagrams are paced. */
    void pace(QuicChannel connection) {
        quic = connection;
    }

    @Override
    protected void doWrite(ChannelOutboundBuffer queue) {
        long nowNs = loop.nowNs();
        readPath(nowNs);
        while (queue.current() instanceof DatagramPacket packet) {
            if (pacer.waitNs(nowNs) > 0) {
                flushIn(pacer.waitNs(nowNs));
                return;
            }
            ByteBuf data = packet.content();
            pacer.onSent(data.readableBytes(), nowNs);
            int end = data.writerIndex();
            int step = packet instanceof SegmentedDatagramPacket burst ? burst.segmentSize() : end;
            for (int start = data.readerIndex(); start < end; start += step) {
                tunnel.send(data.setIndex(start, Math.min(end, start + step)));
            }
            queue.remove();
        }
    }

    private void readPath(long nowNs) {
        if (quic != null && nowNs - readPathNs > READ_PATH_NS) {
            readPathNs = nowNs;
            QuicConnectionPathStats path = quic.collectPathStats(0).getNow();
            if (path != null) {
                pacer.onPath(path.cwnd(), path.rtt(), path.lost() > 0);
            }
        }
    }

    private void flushIn(long delayNs) {
        if (!isWaiting) {
            isWaiting = true;
            loop.schedule(delayNs, () -> {
                isWaiting = false;
                unsafe().flush(); // The codec would keep it back, knowing of nothing unsent.
            });
        }
    }

    @Override
    protected AbstractUnsafe newUnsafe() {
        return new AbstractUnsafe() {
            @Override
            public void connect(SocketAddress remote, SocketAddress local, ChannelPromise promise) {
                promise.tryFailure(new UnsupportedOperationException("a tunnel is already connected"));
            }
        };
    }

    @Override
    protected boolean isCompatible(EventLoop loop) {
        return true;
    }

    @Override
    protected SocketAddress localAddress0() {
        return LOCAL;
    }

    @Override
    protected SocketAddress remoteAddress0() {
        return REMOTE;
    }

    @Override
    protected void doBind(SocketAddress address) {}

    @Override
    protected void doDisconnect() {}

    @Override
    protected void doBeginRead() {}

    @Override
    protected void doClose() {
        isOpen = false;
    }

    @Override
    public ChannelConfig config() {
        return config;
    }

    @Override
    public boolean isOpen() {
        return isOpen;
    }

    @Override
    public boolean isActive() {
        return isOpen;
    }

    @Override
    public ChannelMetadata metadata() {
        return METADATA;
    }
}
