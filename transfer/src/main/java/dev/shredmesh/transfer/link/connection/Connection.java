package dev.shredmesh.transfer.link.connection;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.tunnel.Tunnel;
import dev.shredmesh.transfer.link.tunnel.TunnelUser;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.quic.QuicChannel;
import io.netty.handler.codec.quic.QuicStreamChannel;
import io.netty.handler.codec.quic.QuicStreamType;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * QUIC through one tunnel. The dialling end opens the signalling stream first, and each end checks the other's key
 * before it sends or reads anything on it. TCP streams to the peer belong here too, and so end with the tunnel.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Registering and closing a channel in memory cannot fail.
final class Connection implements TunnelUser {
    private static final long IDLE_NS = TimeUnit.SECONDS.toNanos(60);
    private static final long SPARE_NS = TimeUnit.SECONDS.toNanos(3);
    private static final long STRANGER_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long CHECK_NS = TimeUnit.SECONDS.toNanos(1);

    final Tunnel tunnel;
    private final SecureLinks home;
    private final TunnelChannel channel;
    private final Set<FramedStream> streams = new LinkedHashSet<>();
    private final List<Waiter> waiters = new ArrayList<>();
    private @Nullable QuicChannel quic;
    private @Nullable Stream signals;
    private @Nullable LinkFailure failure;
    private Loop.Timer timer = () -> {};
    private boolean hasUnfinishedReads;
    private long readyNs;
    private long usedNs;

    /** Set once TCP has failed, so that later streams do not wait for it again. */
    boolean isTcpBlocked;

    record Waiter(Consumer<Connection> onReady, Consumer<LinkFailure> onFailure) {}

    Connection(SecureLinks home, Tunnel tunnel) {
        this.home = home;
        this.tunnel = tunnel;
        this.channel = new TunnelChannel(tunnel, home.loop);
        home.loop.eventLoop().register(channel);
        if (!tunnel.isInitiator()) {
            home.codecs().listen(channel, path(), new Lifetime(), newStreamAcceptor());
        }
    }

    Loop loop() {
        return home.loop;
    }

    Pubkey peer() {
        return tunnel.peer();
    }

    boolean isReady() {
        return signals != null && failure == null;
    }

    /** Whether it is with this peer, or being dialled to it. */
    boolean isWith(Pubkey peer) {
        return (isReady() || tunnel.isInitiator()) && peer().equals(peer);
    }

    PathKind path() {
        InetSocketAddress direct = tunnel.directAddress();
        return direct == null ? PathKind.RELAYED : kindOf(direct);
    }

    PathKind kindOf(InetSocketAddress direct) {
        return home.interfaces.isOnLink(direct.getAddress()) ? PathKind.LAN : PathKind.DIRECT;
    }

    LinkFailure failure(Cause cause) {
        if (failure != null) {
            return failure;
        }
        return signals != null || tunnel.isInitiator() ? home.tunnels.failure(cause, peer()) : LinkFailure.CLOSED;
    }

    void whenReady(Waiter waiter) {
        usedNs = loop().nowNs();
        if (failure != null) {
            waiter.onFailure.accept(failure);
        } else if (isReady()) {
            waiter.onReady.accept(this);
        } else {
            waiters.add(waiter);
        }
    }

    void openQuic(int purpose, StreamHandler handler) {
        if (failure != null) {
            handler.onClosed(failure);
            return;
        }
        var created = requireNonNull(quic).createStream(QuicStreamType.BIDIRECTIONAL, null);
        created.addListener(done -> {
            if (done.isSuccess()) {
                new FramedStream(this, created.getNow()).open(purpose, handler);
            } else {
                handler.onClosed(
                        failure != null
                                ? failure
                                : new LinkFailure(
                                        LinkFailure.Kind.LOST,
                                        "too many streams to the peer are open; try again later"));
            }
        });
    }

    /** Decides on a stream that the peer opens. */
    boolean admits(FramedStream stream, int purpose, Channel opened) {
        if (purpose == FramedStream.FILES) {
            return isReady() && home.peers.find(peer()).isPresent();
        }
        boolean isFirst = purpose == FramedStream.SIGNALS && signals == null && !tunnel.isInitiator();
        if (!isFirst || !(opened.parent() instanceof QuicChannel parent)) {
            return false;
        }
        Pubkey key = prove(parent);
        if (key == null) {
            tunnel.close(Cause.WRONG_KEY);
        } else if (tunnel.onProven(key)) {
            quic = parent;
            signals = stream;
            loop().execute(this::onReady);
        }
        return isReady();
    }

    StreamHandler accept(FramedStream stream) {
        return stream.carriesFiles() ? home.accept(stream) : new Signals();
    }

    void add(FramedStream stream) {
        streams.add(stream);
    }

    void remove(FramedStream stream) {
        streams.remove(stream);
        usedNs = loop().nowNs();
    }

    int streamCount() {
        return streams.size();
    }

    /** QUIC answers once for a whole burst of datagrams. */
    void finishReads() {
        hasUnfinishedReads = false;
        List.copyOf(streams).forEach(FramedStream::readBurst);
        channel.pipeline().fireChannelReadComplete();
        // After a datagram that opens a stream, Netty tells the other streams of their data only now.
        List.copyOf(streams).forEach(FramedStream::readBurst);
    }

    @Override
    public void onPath() {
        var connected = home.codecs().connect(channel, path(), new Lifetime(), newStreamAcceptor());
        connected.addListener(done -> {
            if (!done.isSuccess()) {
                tunnel.close(Cause.ENDED);
            } else if (peer().equals(prove(connected.getNow()))) {
                quic = connected.getNow();
                openQuic(FramedStream.SIGNALS, new Signals());
            } else {
                tunnel.close(Cause.WRONG_KEY);
            }
        });
    }

    /** A TCP connection cannot follow the tunnel, and would take minutes to notice. */
    @Override
    public void onDirectLost() {
        LinkFailure lost =
                new LinkFailure(LinkFailure.Kind.LOST, "the direct path to " + home.peers.nameOf(peer()) + " was lost");
        List.copyOf(streams).stream().filter(FramedStream::isOnTcp).forEach(stream -> stream.fail(lost));
    }

    @Override
    public void onDatagram(ByteBuf datagram) {
        channel.receive(datagram);
        if (!hasUnfinishedReads) {
            hasUnfinishedReads = true;
            home.finishReadsLater(this);
        }
    }

    @Override
    public void signal(ByteBuf message) {
        if (signals == null) {
            return;
        }
        if (signals.isWritable()) {
            signals.send(message);
        } else {
            loop().execute(() -> tunnel.close(Cause.ENDED));
        }
    }

    @Override
    public void onClosed(LinkFailure cause) {
        failure = cause;
        timer.cancel();
        home.remove(this);
        // Later, since QUIC may be the caller. What it has already received is delivered first.
        loop().execute(() -> {
            finishReads();
            List.copyOf(streams).forEach(stream -> stream.fail(cause));
            takeWaiters().forEach(waiter -> waiter.onFailure.accept(cause));
            channel.close();
        });
    }

    private @Nullable Pubkey prove(QuicChannel connection) {
        return Certificates.provenKey(connection.sslEngine(), home.context.verifier());
    }

    private void onReady() {
        if (failure == null) {
            readyNs = loop().nowNs();
            channel.pace(requireNonNull(quic));
            takeWaiters().forEach(waiter -> waiter.onReady.accept(this));
            // Bulk streams wait for this at either end, so until then the connection is not idle.
            tunnel.whenSettled(() -> {
                usedNs = loop().nowNs();
                closeIfIdle();
            });
        }
    }

    /** The loser of two simultaneous dials goes as soon as its streams have ended. */
    private void closeIfIdle() {
        long nowNs = loop().nowNs();
        boolean isIdle = streams.size() <= 1 && nowNs - usedNs > (equals(home.preferred(peer())) ? IDLE_NS : SPARE_NS);
        if (isIdle || (nowNs - readyNs > STRANGER_NS && home.peers.find(peer()).isEmpty())) {
            tunnel.close(Cause.ENDED);
        } else if (failure == null) {
            timer = loop().schedule(CHECK_NS, this::closeIfIdle);
        }
    }

    private List<Waiter> takeWaiters() {
        List<Waiter> taken = List.copyOf(waiters);
        waiters.clear();
        return taken;
    }

    private ChannelHandler newStreamAcceptor() {
        return new ChannelInitializer<QuicStreamChannel>() {
            @Override
            protected void initChannel(QuicStreamChannel stream) {
                var unused = new FramedStream(Connection.this, stream);
            }
        };
    }

    /** A tunnel has one QUIC connection, and they end together. */
    @ChannelHandler.Sharable
    private final class Lifetime extends ChannelInboundHandlerAdapter {
        private boolean isTaken;

        @Override
        public void handlerAdded(ChannelHandlerContext context) {
            if (isTaken) {
                tunnel.close(Cause.ENDED);
            }
            isTaken = true;
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            tunnel.close(Cause.ENDED);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
            tunnel.close(Cause.ENDED);
        }
    }

    private final class Signals implements StreamHandler {
        @Override
        public void onOpen(Stream stream) {
            signals = stream;
            if (tunnel.onProven(peer())) {
                onReady();
            }
        }

        @Override
        public void onMessage(Stream stream, ByteBuf message) {
            try {
                tunnel.onSignal(message);
            } finally {
                message.release();
            }
        }

        @Override
        public void onClosed(LinkFailure cause) {
            tunnel.close(Cause.ENDED);
        }
    }
}
