package dev.shredmesh.transfer.link.connection;

import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.DatagramPacket;
import io.netty.channel.unix.SegmentedDatagramPacket;
import io.netty.handler.codec.quic.Quic;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicChannelOption;
import io.netty.handler.codec.quic.QuicClientCodecBuilder;
import io.netty.handler.codec.quic.QuicCodecBuilder;
import io.netty.handler.codec.quic.QuicCongestionControlAlgorithm;
import io.netty.handler.codec.quic.QuicServerCodecBuilder;
import io.netty.handler.codec.quic.QuicSslContext;
import io.netty.handler.codec.quic.QuicSslContextBuilder;
import io.netty.handler.codec.quic.SegmentedDatagramPacketAllocator;
import io.netty.handler.ssl.ClientAuth;
import java.net.InetSocketAddress;

/** How QUIC is set up. Making one loads the native library, so none is made before the first connection. */
final class QuicCodecs {
    static final int MAX_STREAMS = 128;

    /**
     * The most that QUIC probes up to, from 1,200, and the most that every version takes. With the tunnel's header it fits
     * a 1,420-byte MTU on IPv4 and IPv6.
     */
    private static final int DATAGRAM_BYTES = 1350;

    /** Only where they start: QUIC widens a window that limits the sender. What arrives in order is read at once. */
    private static final int STREAM_WINDOW_BYTES = 12 << 20;

    private static final int CONNECTION_WINDOW_BYTES = 16 << 20;
    private static final int FIRST_WINDOW_PACKETS = 32;

    private static final SegmentedDatagramPacketAllocator BURSTS = new SegmentedDatagramPacketAllocator() {
        @Override
        public int maxNumSegments() {
            return 44;
        }

        @Override
        public DatagramPacket newPacket(ByteBuf data, int segmentBytes, InetSocketAddress to) {
            return new SegmentedDatagramPacket(data, segmentBytes, to);
        }
    };

    private final QuicSslContext client;
    private final QuicSslContext server;

    QuicCodecs(Certificates own) {
        Quic.ensureAvailability();
        client = QuicSslContextBuilder.forClient()
                .keyManager(own.key(), null, own.certificate())
                .trustManager(Certificates.DEFERRED_TRUST)
                .endpointIdentificationAlgorithm(null)
                .applicationProtocols(Certificates.PROTOCOL)
                .build();
        server = QuicSslContextBuilder.forServer(own.key(), null, own.certificate())
                .trustManager(Certificates.DEFERRED_TRUST)
                .clientAuth(ClientAuth.REQUIRE)
                .applicationProtocols(Certificates.PROTOCOL)
                .build();
    }

    io.netty.util.concurrent.Future<QuicChannel> connect(
            TunnelChannel channel, PathKind path, ChannelHandler connection, ChannelHandler streams) {
        channel.pipeline()
                .addLast(tune(new QuicClientCodecBuilder(), path)
                        .sslContext(client)
                        .build());
        return QuicChannel.newBootstrap(channel)
                .option(QuicChannelOption.SEGMENTED_DATAGRAM_PACKET_ALLOCATOR, BURSTS)
                .option(ChannelOption.ALLOCATOR, NettyLoop.ALLOCATOR)
                .handler(connection)
                .streamHandler(streams)
                .remoteAddress(TunnelChannel.REMOTE)
                .connect();
    }

    void listen(TunnelChannel channel, PathKind path, ChannelHandler connection, ChannelHandler streams) {
        channel.pipeline()
                .addLast(tune(new QuicServerCodecBuilder(), path)
                        .sslContext(server)
                        .option(QuicChannelOption.SEGMENTED_DATAGRAM_PACKET_ALLOCATOR, BURSTS)
                        .option(ChannelOption.ALLOCATOR, NettyLoop.ALLOCATOR)
                        .handler(connection)
                        .streamHandler(streams)
                        .build());
    }

    /** CUBIC takes every loss for congestion. On a LAN, BBR's window is too small to span the pauses of the two ends. */
    private static QuicCongestionControlAlgorithm congestionControlOn(PathKind path) {
        return path == PathKind.LAN ? QuicCongestionControlAlgorithm.CUBIC : QuicCongestionControlAlgorithm.BBR;
    }

    /** There is no idle timeout: the tunnel watches the path, and may find another. */
    private static <B extends QuicCodecBuilder<B>> B tune(B builder, PathKind path) {
        return builder.maxSendUdpPayloadSize(DATAGRAM_BYTES)
                .maxRecvUdpPayloadSize(DATAGRAM_BYTES)
                .initialMaxData(CONNECTION_WINDOW_BYTES)
                .initialMaxStreamDataBidirectionalLocal(STREAM_WINDOW_BYTES)
                .initialMaxStreamDataBidirectionalRemote(STREAM_WINDOW_BYTES)
                .initialMaxStreamsBidirectional(MAX_STREAMS)
                .congestionControlAlgorithm(congestionControlOn(path))
                .initialCongestionWindowPackets(FIRST_WINDOW_PACKETS)
                .discoverPmtu(true)
                .activeMigration(false);
    }
}
