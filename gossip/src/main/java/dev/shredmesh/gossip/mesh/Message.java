package dev.shredmesh.gossip.mesh;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import java.net.InetSocketAddress;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A control datagram being written or read, field by field, little-endian. A read past its end throws
 * {@link BufferUnderflowException}, which {@link Mesh} counts as a malformed message.
 */
final class Message {
    private final ByteBuffer bytes;
    private final UnsafeBuffer view;

    private Message(byte[] array) {
        bytes = ByteBuffer.wrap(array).order(LITTLE_ENDIAN).position(Header.LENGTH);
        view = new UnsafeBuffer(array);
    }

    static Message start(Kind kind, int argument, long sessionId) {
        Message message = new Message(new byte[Header.MAX_DATAGRAM]);
        Header.write(message.view, 0, kind, argument, sessionId);
        return message;
    }

    /** The datagram has a whole header. */
    static Message copyOf(DirectBuffer buffer, int offset, int length) {
        byte[] array = new byte[length];
        buffer.getBytes(offset, array);
        return new Message(array);
    }

    @Nullable
    Kind kind() {
        return Kind.of(Header.kindCode(view, 0));
    }

    int version() {
        return Header.version(view, 0);
    }

    int argument() {
        return Header.argument(view, 0);
    }

    long sessionId() {
        return Header.sessionId(view, 0);
    }

    int remaining() {
        return bytes.remaining();
    }

    /** All that has been written or read so far, with the header. */
    byte[] soFar() {
        return Arrays.copyOf(bytes.array(), bytes.position());
    }

    /** Cuts a trailer off the end of a received message, and returns it. */
    byte[] cutTrailer(int length) {
        if (remaining() < length) {
            throw new BufferUnderflowException();
        }
        int end = bytes.limit();
        bytes.limit(end - length);
        return Arrays.copyOfRange(bytes.array(), end - length, end);
    }

    /** All of a received message, less its trailer. */
    byte[] whole() {
        return Arrays.copyOf(bytes.array(), bytes.limit());
    }

    void sendTo(InetSocketAddress to, DatagramSink sink) {
        sink.send(to, view, 0, bytes.position());
    }

    Message putU8(int value) {
        bytes.put((byte) value);
        return this;
    }

    /** Saturates. */
    Message putU16(int value) {
        bytes.putChar((char) Math.max(0, Math.min(Character.MAX_VALUE, value)));
        return this;
    }

    Message putInt(int value) {
        bytes.putInt(value);
        return this;
    }

    Message putLong(long value) {
        bytes.putLong(value);
        return this;
    }

    Message put(byte[] value) {
        bytes.put(value);
        return this;
    }

    Message put(InetSocketAddress address) {
        Endpoint endpoint = Endpoint.of(address);
        return putLong(Long.reverseBytes(endpoint.high()))
                .putLong(Long.reverseBytes(endpoint.low()))
                .putU16(endpoint.port());
    }

    Message put(List<RelayAdvert> adverts) {
        int count = Math.min(adverts.size(), RelayAdvert.MAX_PER_MESSAGE);
        putU8(count);
        for (RelayAdvert advert : adverts.subList(0, count)) {
            put(advert.relay().toBytes()).put(advert.address()).putU16(advert.capacity());
            putU8(advert.isPublic() ? 1 : 0).putU16(advert.ttlSeconds());
        }
        return this;
    }

    int u8() {
        return bytes.get() & 0xFF;
    }

    int u16() {
        return bytes.getChar();
    }

    int i32() {
        return bytes.getInt();
    }

    long i64() {
        return bytes.getLong();
    }

    byte[] bytes(int length) {
        byte[] value = new byte[length];
        bytes.get(value);
        return value;
    }

    Pubkey key() {
        return Pubkey.of(bytes(Pubkey.LENGTH));
    }

    InetSocketAddress address() {
        return new Endpoint()
                .set(Long.reverseBytes(i64()), Long.reverseBytes(i64()), u16())
                .toSocketAddress();
    }

    List<RelayAdvert> adverts() {
        int count = Math.min(u8(), RelayAdvert.MAX_PER_MESSAGE);
        List<RelayAdvert> adverts = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            adverts.add(new RelayAdvert(key(), address(), u16(), u8() == 1, u16()));
        }
        return adverts;
    }
}
