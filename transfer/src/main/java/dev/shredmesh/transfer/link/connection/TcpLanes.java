package dev.shredmesh.transfer.link.connection;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.socket.SocketTuning;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.net.Addresses;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One TLS 1.3 connection for each bulk stream, on the transfer port's number, since that costs far less than QUIC. A
 * lane begins with the id of its tunnel, so that both ends tie it to the same connection. Where TCP is blocked the
 * stream runs on QUIC.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for a channel to close.
final class TcpLanes {
    private static final Logger LOG = LoggerFactory.getLogger(TcpLanes.class);
    private static final int CONNECT_TIMEOUT_MS = 1500;
    private static final int MAX_HANDSHAKES = 64;
    private static final long HANDSHAKE_NS = TimeUnit.SECONDS.toNanos(15);

    private final SecureLinks home;
    private final Set<Channel> handshakes = new HashSet<>();
    private final Counter fallbacks;
    private final Counter refusals;
    private @Nullable SslContext client;
    private @Nullable SslContext server;
    private boolean hasWarnedOfBbr;

    TcpLanes(SecureLinks home) {
        this.home = home;
        this.refusals = home.context
                .metrics()
                .counter("sof_link_tcp_refused_total", "TCP connections that belonged to no proven peer");
        this.fallbacks = home.context
                .metrics()
                .counter("sof_link_tcp_fallbacks_total", "Connections whose bulk streams use QUIC because TCP failed");
    }

    /** From a thread other than the loop's. */
    void listen(InetSocketAddress address) {
        ChannelFuture bound = home.loop
                .newTcpServer()
                .childHandler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        onAccepted(channel);
                    }
                })
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            LOG.warn(
                    "cannot listen on TCP {}, so transfers that peers start here use QUIC alone: {}",
                    Addresses.format(address),
                    bound.cause().getMessage());
        }
    }

    void prepare() {
        try {
            context(true);
        } catch (SSLException e) {
            LOG.warn("TLS cannot be set up: {}", e.toString());
        }
    }

    void open(Connection connection, InetSocketAddress address, StreamHandler handler) {
        Runnable fallBack = () -> {
            if (!connection.isTcpBlocked) {
                connection.isTcpBlocked = true;
                fallbacks.increment();
                LOG.info("TCP to {} failed, so bulk data uses QUIC, which is slower", Addresses.format(address));
            }
            connection.openQuic(FramedStream.FILES, handler);
        };
        ChannelFuture connected = home.loop
                .newTcpClient()
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MS)
                .handler(new ChannelInitializer<>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        SocketTuning.preferBbr(channel);
                        if (!connection.tunnel.isWide()) {
                            SocketTuning.narrow(channel);
                        }
                    }
                })
                .connect(address);
        connected.addListener(done -> {
            if (!done.isSuccess()) {
                fallBack.run();
                return;
            }
            Channel channel = connected.channel();
            channel.writeAndFlush(Unpooled.copyLong(connection.tunnel.id()));
            shakeHands(channel, true, key -> {
                if (connection.isReady() && connection.peer().equals(key)) {
                    new FramedStream(connection, channel).open(FramedStream.FILES, handler);
                } else {
                    channel.close();
                    fallBack.run();
                }
            });
        });
    }

    private void onAccepted(Channel channel) {
        InetAddress from = ((InetSocketAddress) channel.remoteAddress()).getAddress();
        if (handshakes.size() >= MAX_HANDSHAKES || !home.hasDirectTunnelWith(from)) {
            refusals.increment();
            channel.close();
            return;
        }
        SocketTuning.preferBbr(channel);
        handshakes.add(channel);
        Loop.Timer deadline = home.loop.schedule(HANDSHAKE_NS, channel::close);
        channel.closeFuture().addListener(closed -> {
            if (handshakes.remove(channel)) {
                refusals.increment();
            }
        });
        channel.pipeline().addLast(new ByteToMessageDecoder() {
            @Override
            protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) throws SSLException {
                if (in.readableBytes() >= Long.BYTES) {
                    join(channel, home.withTunnel(in.readLong()), deadline);
                    context.pipeline().remove(this);
                }
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                channel.close();
            }
        });
    }

    private void join(Channel channel, @Nullable Connection connection, Loop.Timer deadline) throws SSLException {
        if (connection == null || connection.streamCount() >= 2 * QuicCodecs.MAX_STREAMS) {
            channel.close();
            return;
        }
        shakeHands(channel, false, key -> {
            if (connection.isReady() && connection.peer().equals(key)) {
                deadline.cancel();
                handshakes.remove(channel);
                var unused = new FramedStream(connection, channel);
            } else {
                channel.close();
            }
        });
    }

    /** The answer is the proven key, or null. */
    private void shakeHands(Channel channel, boolean isClient, Consumer<@Nullable Pubkey> answer) throws SSLException {
        SslHandler tls = context(isClient).newHandler(NettyLoop.ALLOCATOR);
        ChannelHandler quiet = new ChannelInboundHandlerAdapter() {
            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                LOG.debug("a TLS handshake failed", cause);
            }
        };
        channel.pipeline().addLast(tls, quiet);
        tls.handshakeFuture().addListener(done -> {
            if (done.isSuccess()) {
                channel.pipeline().remove(quiet);
                // Only now is the round trip known.
                if (SocketTuning.isDistant(channel)) {
                    SocketTuning.holdLittleUnsent(channel);
                    warnWithoutBbr(channel);
                }
            }
            answer.accept(done.isSuccess() ? Certificates.provenKey(tls.engine(), home.context.verifier()) : null);
        });
    }

    /** Asking for BBR again changes nothing where it was granted. */
    private void warnWithoutBbr(Channel channel) {
        if (!hasWarnedOfBbr && !SocketTuning.preferBbr(channel)) {
            hasWarnedOfBbr = true;
            LOG.warn(
                    "the kernel refuses BBR for TCP, so files sent to distant peers such as {} slow down at every lost"
                            + " packet; run 'modprobe tcp_bbr' and add bbr to the sysctl"
                            + " net.ipv4.tcp_allowed_congestion_control, or set SOF_TRANSFER_TCP=false",
                    Addresses.format((InetSocketAddress) channel.remoteAddress()));
        }
    }

    private synchronized SslContext context(boolean isClient) throws SSLException {
        if (client == null || server == null) {
            Certificates own = home.certificates();
            client = build(SslContextBuilder.forClient()
                    .keyManager(own.key(), own.certificate())
                    .endpointIdentificationAlgorithm(null));
            server = build(
                    SslContextBuilder.forServer(own.key(), own.certificate()).clientAuth(ClientAuth.REQUIRE));
        }
        return isClient ? client : server;
    }

    /** The counted engine frees its native memory when its channel closes, and not at some later collection. */
    private static SslContext build(SslContextBuilder builder) throws SSLException {
        return builder.sslProvider(OpenSsl.isAvailable() ? SslProvider.OPENSSL_REFCNT : SslProvider.JDK)
                .protocols("TLSv1.3")
                .trustManager(Certificates.DEFERRED_TRUST)
                .build();
    }
}
