package dev.shredmesh.bench.stream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.protobuf.CodedInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Arrays;
import java.util.List;

/**
 * One gRPC call on a connection of its own, with just enough HTTP/2 to read it. A hundred real clients would fill the
 * sender's core, and the benchmark would time them and not the node.
 */
final class LeanClient implements AutoCloseable {
    private static final int DATA = 0;
    private static final int HEADERS = 1;
    private static final int SETTINGS = 4;
    private static final int PING = 6;
    private static final int WINDOW_UPDATE = 8;
    private static final int END_STREAM_OR_ACK = 1;
    private static final int END_HEADERS = 4;
    private static final short INITIAL_WINDOW_SIZE = 4;
    private static final int WINDOW = 1 << 30;
    private static final int FRAME_HEADER_LENGTH = 9;
    private static final int MAX_FRAME_LENGTH = 1 << 14;
    private static final int MESSAGE_HEADER_LENGTH = 5;

    private final ByteBuffer frames = ByteBuffer.allocateDirect(1 << 16);
    private final ByteBuffer messages = ByteBuffer.allocate(1 << 17);
    private final SocketChannel socket;

    @FunctionalInterface
    interface Listener {
        void onMessage(CodedInputStream message, long readNs) throws IOException;
    }

    /** The request fits the server's window of 1 MiB. */
    LeanClient(InetSocketAddress server, String method, byte[] request, Selector selector) throws IOException {
        socket = SocketChannel.open(server).setOption(StandardSocketOptions.TCP_NODELAY, true);
        socket.write(US_ASCII.encode("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"));
        write(
                SETTINGS,
                0,
                0,
                ByteBuffer.allocate(6)
                        .putShort(INITIAL_WINDOW_SIZE)
                        .putInt(WINDOW)
                        .flip());
        write(WINDOW_UPDATE, 0, 0, ByteBuffer.allocate(4).putInt(WINDOW).flip());
        while (frames.position() == 0) {
            socket.read(frames);
        }
        read((message, readNs) -> {}, 0); // The server's settings widen its window once they are acknowledged.
        ByteBuffer headers = ByteBuffer.allocate(256);
        for (String header : List.of(
                ":method POST",
                ":scheme http",
                ":authority node",
                ":path " + method,
                "content-type application/grpc",
                "te trailers")) {
            headers.put((byte) 0); // A literal that HPACK does not index.
            Arrays.stream(header.split(" ", -1))
                    .forEach(word -> headers.put((byte) word.length()).put(word.getBytes(US_ASCII)));
        }
        write(HEADERS, END_HEADERS, 1, headers.flip());
        ByteBuffer body = ByteBuffer.allocate(MESSAGE_HEADER_LENGTH + request.length)
                .put((byte) 0)
                .putInt(request.length)
                .put(request);
        for (int at = 0; at < body.capacity(); at += MAX_FRAME_LENGTH) {
            write(DATA, 0, 1, body.slice(at, Math.min(MAX_FRAME_LENGTH, body.capacity() - at)));
        }
        // A server-streaming call begins once its client has nothing more to say.
        write(DATA, END_STREAM_OR_ACK, 1, ByteBuffer.allocate(0));
        socket.configureBlocking(false).register(selector, SelectionKey.OP_READ, this);
    }

    void poll(Listener listener) throws IOException {
        if (socket.read(frames) < 0) {
            throw new IOException("the node closed a connection");
        }
        read(listener, System.nanoTime());
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private void read(Listener listener, long readNs) throws IOException {
        frames.flip();
        while (frames.remaining() >= FRAME_HEADER_LENGTH
                && frames.remaining() >= FRAME_HEADER_LENGTH + (frames.getInt(frames.position()) >>> 8)) {
            int lengthAndType = frames.getInt();
            boolean isFlagged = (frames.get() & END_STREAM_OR_ACK) != 0;
            ByteBuffer payload = frames.slice(frames.position() + Integer.BYTES, lengthAndType >>> 8);
            frames.position(frames.position() + Integer.BYTES + payload.remaining());
            int type = lengthAndType & 0xFF;
            if (type == DATA) {
                onData(payload, listener, readNs);
            } else if (type == HEADERS && isFlagged) {
                throw new IOException("the node ended a stream");
            } else if ((type == SETTINGS || type == PING) && !isFlagged) {
                write(type, END_STREAM_OR_ACK, 0, type == PING ? payload : ByteBuffer.allocate(0));
            }
        }
        frames.compact();
    }

    private void onData(ByteBuffer payload, Listener listener, long readNs) throws IOException {
        messages.put(payload).flip();
        while (messages.remaining() >= MESSAGE_HEADER_LENGTH
                && messages.remaining() >= MESSAGE_HEADER_LENGTH + messages.getInt(messages.position() + 1)) {
            int length = messages.getInt(messages.position() + 1);
            int at = messages.position() + MESSAGE_HEADER_LENGTH;
            listener.onMessage(CodedInputStream.newInstance(messages.array(), at, length), readNs);
            messages.position(at + length);
        }
        messages.compact();
    }

    private void write(int type, int flags, int stream, ByteBuffer payload) throws IOException {
        socket.write(ByteBuffer.allocate(FRAME_HEADER_LENGTH + payload.remaining())
                .putInt(payload.remaining() << 8 | type)
                .put((byte) flags)
                .putInt(stream)
                .put(payload)
                .flip());
    }
}
