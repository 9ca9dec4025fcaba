package dev.shredmesh.transfer.link.connection;

import dev.shredmesh.transfer.link.socket.NettyLoop;
import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a byte stream into frames: a 32-bit length and that many bytes, or a mark, which is a length of 0 or less. Each
 * message is copied once, into a buffer of its own.
 */
final class FrameReader {
    private final ArrayDeque<ByteBuf> input = new ArrayDeque<>();
    private @Nullable ByteBuf message;
    private int header;
    private int headerBytes;
    private int missingBytes;

    /** Takes the frames. */
    interface Sink {
        boolean wantsMore();

        /** Says whether to keep the message that follows a positive header. Otherwise it is skipped. */
        boolean onHeader(int lengthOrMark);

        void onMessage(ByteBuf message);
    }

    void add(ByteBuf bytes) {
        input.add(bytes);
    }

    boolean isDrained() {
        return input.isEmpty();
    }

    void drainTo(Sink sink) {
        while (!input.isEmpty() && sink.wantsMore()) {
            ByteBuf bytes = input.element();
            if (!bytes.isReadable()) {
                input.remove().release();
            } else if (missingBytes > 0) {
                readBody(bytes, sink);
            } else {
                readHeader(bytes, sink);
            }
        }
    }

    void release() {
        input.forEach(ByteBuf::release);
        input.clear();
        if (message != null) {
            message.release();
            message = null;
        }
    }

    private void readHeader(ByteBuf bytes, Sink sink) {
        header = header << Byte.SIZE | bytes.readUnsignedByte();
        if (++headerBytes == Integer.BYTES) {
            headerBytes = 0;
            missingBytes = Math.max(0, header);
            if (sink.onHeader(header) && missingBytes > 0) {
                message = NettyLoop.ALLOCATOR.directBuffer(missingBytes, missingBytes);
            }
        }
    }

    private void readBody(ByteBuf bytes, Sink sink) {
        int count = Math.min(missingBytes, bytes.readableBytes());
        missingBytes -= count;
        ByteBuf filling = message;
        if (filling == null) {
            bytes.skipBytes(count);
            return;
        }
        filling.writeBytes(bytes, count);
        if (missingBytes == 0) {
            message = null;
            sink.onMessage(filling);
        }
    }
}
