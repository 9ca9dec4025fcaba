package dev.shredmesh.transfer.link.connection;

import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.quic.DefaultQuicStreamFrame;
import io.netty.handler.codec.quic.QuicStreamChannel;
import java.util.ArrayDeque;

/** Writes frames in order. It hands the channel little at a time, so that what waits can still be dropped. */
@SuppressWarnings("FutureReturnValueIgnored") // The write that follows fails too, and has a listener.
final class FrameWriter {
    private static final int COPIED_BYTES = 2048;
    private static final int IN_CHANNEL_BYTES = 256 << 10;

    private final Channel channel;
    private final Runnable onDrained;
    private final ArrayDeque<ByteBuf> waiting = new ArrayDeque<>();
    private long queuedBytes;
    private long inChannelBytes;
    private boolean isPumping;

    /** The task runs when the queue falls below {@link Stream#WINDOW_BYTES}. */
    FrameWriter(Channel channel, Runnable onDrained) {
        this.channel = channel;
        this.onDrained = onDrained;
    }

    boolean hasRoom() {
        return queuedBytes < Stream.WINDOW_BYTES;
    }

    void add(ByteBuf message) {
        queuedBytes += message.readableBytes();
        waiting.add(message);
        pump();
    }

    void mark(int mark) {
        channel.writeAndFlush(header(mark, 0));
    }

    /**
     * Follows every message that has not been dropped. On QUIC it carries the FIN, since the library may forget to send
     * an empty one, and the stream would then keep its place for ever.
     */
    void lastMark(int mark) {
        while (!waiting.isEmpty()) {
            write(waiting.remove());
        }
        ByteBuf last = header(mark, 0);
        channel.writeAndFlush(channel instanceof QuicStreamChannel ? new DefaultQuicStreamFrame(last, true) : last);
    }

    void drop() {
        waiting.forEach(ByteBuf::release);
        waiting.clear();
    }

    private void pump() {
        if (isPumping) {
            return;
        }
        isPumping = true;
        while (inChannelBytes < IN_CHANNEL_BYTES && !waiting.isEmpty()) {
            write(waiting.remove());
        }
        isPumping = false;
    }

    private void write(ByteBuf message) {
        int length = message.readableBytes();
        inChannelBytes += length;
        ByteBuf last = message;
        if (length <= COPIED_BYTES) {
            last = header(length, length).writeBytes(message);
            message.release();
        } else {
            channel.write(header(length, 0));
        }
        channel.writeAndFlush(last).addListener(written -> onWritten(length));
    }

    private void onWritten(int length) {
        boolean hadRoom = hasRoom();
        queuedBytes -= length;
        inChannelBytes -= length;
        if (!hadRoom && hasRoom()) {
            onDrained.run();
        }
        pump();
    }

    private static ByteBuf header(int value, int spareBytes) {
        return NettyLoop.ALLOCATOR.directBuffer(Integer.BYTES + spareBytes).writeInt(value);
    }
}
