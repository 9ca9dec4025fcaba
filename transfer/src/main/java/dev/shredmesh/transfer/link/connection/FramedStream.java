package dev.shredmesh.transfer.link.connection;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.transfer.link.socket.SocketTuning;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.quic.QuicStreamChannel;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A {@link Stream} on a QUIC stream or a TLS connection. The opener sends a mark that says what it is for, and the other
 * end accepts or refuses. An end that closes sends the end mark, and then waits for the other, so that nothing is cut off.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A write that fails ends the channel, which this handler hears of.
final class FramedStream extends ChannelInboundHandlerAdapter implements Stream, FrameReader.Sink {
    static final int SIGNALS = -1;
    static final int FILES = -2;

    private static final Logger LOG = LoggerFactory.getLogger(FramedStream.class);
    private static final int END = 0;
    private static final int ACCEPT = -3;
    private static final int REFUSE = -4;
    private static final int ABORT = -5;
    private static final int MAX_SIGNAL_BYTES = 4096;

    private static final int READ_BYTES = 256 << 10;
    private static final long OPENING_NS = TimeUnit.SECONDS.toNanos(15);
    private static final long LINGER_NS = TimeUnit.MINUTES.toNanos(2);

    private final Connection connection;
    private final Loop loop;
    private final Channel channel;
    private final FrameWriter writer;
    private final FrameReader reader = new FrameReader();
    private @Nullable StreamHandler handler;
    private Loop.Timer deadline;
    private State state;
    private int purpose;

    private boolean isDraining;
    private boolean isInputOver;

    private enum State {
        AWAITING_PURPOSE,
        AWAITING_ACCEPT,
        OPEN,
        /** Closed by this end, and waiting for the other to follow. */
        LINGERING,
        OVER
    }

    /** A stream that the peer opens. */
    FramedStream(Connection connection, Channel channel) {
        this.connection = connection;
        this.loop = connection.loop();
        this.channel = channel;
        this.writer = new FrameWriter(channel, () -> loop.execute(this::onDrained));
        this.state = State.AWAITING_PURPOSE;
        this.deadline = loop.schedule(OPENING_NS, () -> fail(connection.failure(Cause.SILENT)));
        channel.config()
                .setAllocator(NettyLoop.ALLOCATOR)
                .setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(64, 2048, READ_BYTES));
        channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, channel instanceof QuicStreamChannel);
        channel.pipeline().addLast(this);
        connection.add(this);
    }

    /** Makes it a stream that this end opens. */
    void open(int purpose, StreamHandler handler) {
        this.purpose = purpose;
        this.handler = handler;
        state = State.AWAITING_ACCEPT;
        writer.mark(purpose);
    }

    boolean isOnTcp() {
        return !(channel instanceof QuicStreamChannel);
    }

    boolean carriesFiles() {
        return purpose == FILES;
    }

    /** After a burst of datagrams. Until the next such call a file stream then rests, or it would be read once for each datagram. */
    void readBurst() {
        if (!isOnTcp() && carriesFiles()) {
            channel.config().setAutoRead(true);
            channel.config().setAutoRead(state == State.OVER);
        }
    }

    /** Ends the stream at once, and tells its handler later, since the handler may be the caller. */
    void fail(LinkFailure cause) {
        sever();
        if (handler != null) {
            loop.execute(() -> tell(cause));
        }
    }

    @Override
    public Pubkey peer() {
        return connection.peer();
    }

    @Override
    public PathKind path() {
        return channel.remoteAddress() instanceof InetSocketAddress tcp ? connection.kindOf(tcp) : connection.path();
    }

    @Override
    public void send(ByteBuf message) {
        int length = message.readableBytes();
        if (length == 0 || length > MAX_MESSAGE_BYTES) {
            message.release();
            throw new IllegalArgumentException("a message of " + length + " bytes");
        }
        if (state != State.OPEN) {
            message.release();
            return;
        }
        writer.add(message);
    }

    @Override
    public boolean isWritable() {
        return state == State.OPEN && writer.hasRoom();
    }

    @Override
    public boolean gainsFromMore() {
        return SocketTuning.isDistant(channel);
    }

    @Override
    public void preflight(long payloadBytes, Consumer<Preflight> answer) {
        if (!isOnTcp()) {
            connection.tunnel.preflight(payloadBytes, answer);
        } else {
            loop.execute(() -> answer.accept(Preflight.CLEAR));
        }
    }

    @Override
    public void close() {
        handler = null;
        if (state == State.OPEN) {
            linger(END);
        }
    }

    @Override
    public void abort() {
        handler = null;
        writer.drop();
        // A mark and not a reset, which Netty would remember until the connection ends.
        if (state == State.OPEN && channel instanceof QuicStreamChannel) {
            linger(ABORT);
        } else if (state != State.LINGERING) {
            sever();
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
        if (state == State.OVER) {
            ((ByteBuf) bytes).release();
        } else {
            reader.add((ByteBuf) bytes);
            drain();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        isInputOver = true;
        drain();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            channelInactive(context);
        }
    }

    /** What came before a broken connection is still delivered. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        LOG.debug("a stream broke", cause);
        channel.unsafe().close(channel.voidPromise());
    }

    @Override
    public boolean wantsMore() {
        return state != State.OVER;
    }

    @Override
    public boolean onHeader(int header) {
        if (header == END || header == ABORT || header == REFUSE) {
            onEnd(
                    header == END && state == State.OPEN
                            ? LinkFailure.CLOSED
                            : connection.failure(header == REFUSE ? Cause.NOT_ADDED : Cause.ENDED));
        } else if (state == State.LINGERING) {
            return false;
        } else if (state == State.OPEN
                && header > 0
                && header <= (carriesFiles() ? MAX_MESSAGE_BYTES : MAX_SIGNAL_BYTES)) {
            return true;
        } else if (state == State.AWAITING_PURPOSE && header < 0) {
            onPurpose(header);
        } else if (state == State.AWAITING_ACCEPT && header == ACCEPT) {
            state = State.OPEN;
            deadline.cancel();
            requireNonNull(handler).onOpen(this);
        } else {
            fail(connection.failure(Cause.ENDED));
        }
        return false;
    }

    @Override
    public void onMessage(ByteBuf message) {
        if (state == State.OPEN && handler == null) {
            StreamHandler made = connection.accept(this);
            handler = state == State.OPEN ? made : null;
        }
        if (state == State.OPEN && handler != null) {
            handler.onMessage(this, message);
        } else {
            message.release();
        }
    }

    private void onPurpose(int mark) {
        purpose = mark;
        boolean isAdmitted = connection.admits(this, mark, channel);
        if (state == State.OVER) {
            return;
        }
        if (isAdmitted) {
            state = State.OPEN;
            deadline.cancel();
            writer.mark(ACCEPT);
        } else {
            linger(REFUSE);
        }
    }

    /** A QUIC stream closes by itself once each end has sent its last mark. */
    private void onEnd(LinkFailure cause) {
        boolean hasSentLast = state == State.LINGERING;
        finish();
        if (!(channel instanceof QuicStreamChannel)) {
            channel.close();
        } else if (!hasSentLast) {
            writer.lastMark(END);
        }
        tell(cause);
    }

    private void linger(int mark) {
        state = State.LINGERING;
        writer.lastMark(mark);
        deadline.cancel();
        deadline = loop.schedule(LINGER_NS, this::sever);
    }

    private void sever() {
        if (finish()) {
            if (channel instanceof QuicStreamChannel quic) {
                quic.shutdown(0);
            } else {
                connection.tunnel.doubtWidth();
            }
            // Past the TLS handler, which would wait to say goodbye.
            channel.unsafe().close(channel.voidPromise());
        }
    }

    private void drain() {
        if (isDraining) {
            return;
        }
        isDraining = true;
        try {
            reader.drainTo(this);
        } catch (RuntimeException bug) {
            LOG.error("a stream's handler failed", bug);
            fail(connection.failure(Cause.ENDED));
        } finally {
            isDraining = false;
        }
        if (state == State.OVER) {
            reader.release();
        } else if (isInputOver && reader.isDrained()) {
            fail(connection.failure(Cause.ENDED));
        }
    }

    private void onDrained() {
        if (handler != null && isWritable()) {
            handler.onWritable(this);
        }
    }

    /** False if it was over already. */
    private boolean finish() {
        if (state == State.OVER) {
            return false;
        }
        state = State.OVER;
        deadline.cancel();
        writer.drop();
        connection.remove(this);
        if (!isDraining) {
            reader.release();
        }
        channel.config().setAutoRead(true); // The peer's end has yet to be read.
        return true;
    }

    private void tell(LinkFailure cause) {
        StreamHandler told = handler;
        handler = null;
        if (told != null) {
            told.onClosed(cause);
        }
    }
}
