package dev.shredmesh.transfer.link.packet;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Endpoint;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The header, and the fields that bodies share. All numbers are big-endian. */
public final class Packets {
    public static final int HEADER_BYTES = 10;

    private static final byte VERSION_1 = (byte) 0xF1;

    /** Why a datagram was dropped. */
    public enum Drop {
        /** Too short, or of another protocol or version. */
        MALFORMED,
        /** For no known tunnel, circuit or reservation, unproven, or over a rate limit. */
        REFUSED,
        /** The socket could not take it. */
        UNSENT
    }

    private Packets() {}

    public static ByteBuf write(ByteBuf out, PacketType type, long id, ByteBuf body) {
        return out.writeByte(VERSION_1)
                .writeByte(type.code)
                .writeLong(id)
                .writeBytes(body, body.readerIndex(), body.readableBytes());
    }

    /** Hands a datagram to the handler. Returns why it was dropped, or null. */
    public static @Nullable Drop dispatch(InetSocketAddress from, ByteBuf datagram, PacketHandler handler) {
        if (datagram.readableBytes() < HEADER_BYTES || datagram.readByte() != VERSION_1 || from.getPort() == 0) {
            return Drop.MALFORMED;
        }
        PacketType type = PacketType.of(datagram.readByte());
        if (type == null) {
            return Drop.MALFORMED;
        }
        try {
            return handler.onPacket(from, type, datagram.readLong(), datagram) ? null : Drop.REFUSED;
        } catch (IndexOutOfBoundsException shortBody) {
            return Drop.MALFORMED;
        }
    }

    /** An empty body on the heap, which needs no release. */
    public static ByteBuf body() {
        return Unpooled.buffer(64);
    }

    public static byte[] readBytes(ByteBuf body, int length) {
        byte[] bytes = new byte[length];
        body.readBytes(bytes);
        return bytes;
    }

    public static Pubkey readKey(ByteBuf body) {
        return Pubkey.of(readBytes(body, Pubkey.LENGTH));
    }

    /** 16 bytes of IPv6 or IPv6-mapped address, and the port. */
    public static ByteBuf writeAddress(ByteBuf body, InetSocketAddress address) {
        Endpoint endpoint = Endpoint.of(address);
        return body.writeLong(endpoint.high()).writeLong(endpoint.low()).writeShort(endpoint.port());
    }

    public static InetSocketAddress readAddress(ByteBuf body) {
        return new Endpoint()
                .set(body.readLong(), body.readLong(), body.readUnsignedShort())
                .toSocketAddress();
    }
}
