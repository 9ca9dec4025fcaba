package dev.shredmesh.node.platform.net;

import static java.nio.ByteOrder.BIG_ENDIAN;

import dev.shredmesh.wire.net.Endpoint;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * An off-heap array of Linux's {@code struct mmsghdr}, with room beside each for its address and one control message,
 * and an array of {@code struct iovec} for them to point into. The offsets are those of every 64-bit Linux.
 */
final class MessageVector {
    static final int AF_INET = 2;
    static final int AF_INET6 = 10;
    static final int ADDRESS_LENGTH = 28;

    private static final int HEADER_LENGTH = 64;
    private static final int NAME = 0;
    private static final int NAME_LENGTH = 8;
    private static final int PARTS = 16;
    private static final int PART_COUNT = 24;
    private static final int CONTROL = 32;
    private static final int CONTROL_LENGTH = 40;
    private static final int TRANSFERRED = 56;

    private static final int SIDE_LENGTH = 64;
    private static final int SIDE_CONTROL = 32;
    private static final int CONTROL_ROOM = 32;
    private static final int CONTROL_LEVEL = 8;
    private static final int CONTROL_TYPE = 12;
    private static final int CONTROL_DATA = 16;
    private static final int PART_LENGTH = 16;

    private final UnsafeBuffer headers;
    private final UnsafeBuffer sides;
    private final UnsafeBuffer parts;

    MessageVector(int messageCount, int partCount) {
        headers = offHeap(messageCount * HEADER_LENGTH);
        sides = offHeap(messageCount * SIDE_LENGTH);
        parts = offHeap(partCount * PART_LENGTH);
        for (int i = 0; i < messageCount; i++) {
            headers.putLong(i * HEADER_LENGTH + NAME, sides.addressOffset() + (long) i * SIDE_LENGTH);
            headers.putLong(i * HEADER_LENGTH + CONTROL, sides.addressOffset() + (long) i * SIDE_LENGTH + SIDE_CONTROL);
        }
    }

    long addressOf(int message) {
        return headers.addressOffset() + (long) message * HEADER_LENGTH;
    }

    void part(int part, DirectBuffer buffer, int offset, int length) {
        if (buffer.byteArray() != null) {
            throw new IllegalArgumentException("the kernel cannot be given a buffer on the heap");
        }
        buffer.boundsCheck(offset, length);
        parts.putLong(part * PART_LENGTH, buffer.addressOffset() + offset);
        parts.putLong(part * PART_LENGTH + Long.BYTES, length);
    }

    void parts(int message, int firstPart, int count) {
        headers.putLong(message * HEADER_LENGTH + PARTS, parts.addressOffset() + (long) firstPart * PART_LENGTH);
        headers.putLong(message * HEADER_LENGTH + PART_COUNT, count);
    }

    /** The kernel overwrites both lengths with each datagram. */
    void prepareToReceive(int message) {
        headers.putInt(message * HEADER_LENGTH + NAME_LENGTH, ADDRESS_LENGTH);
        headers.putLong(message * HEADER_LENGTH + CONTROL_LENGTH, CONTROL_ROOM);
    }

    int transferred(int message) {
        return headers.getInt(message * HEADER_LENGTH + TRANSFERRED);
    }

    /** The {@code timespec} of the only control message that we ask for, or 0 if none came. */
    long timestampNs(int message) {
        int data = message * SIDE_LENGTH + SIDE_CONTROL + CONTROL_DATA;
        return headers.getLong(message * HEADER_LENGTH + CONTROL_LENGTH) < CONTROL_ROOM
                ? 0
                : sides.getLong(data) * 1_000_000_000L + sides.getLong(data + Long.BYTES);
    }

    void control(int message, int level, int type, int value) {
        int control = message * SIDE_LENGTH + SIDE_CONTROL;
        sides.putLong(control, CONTROL_DATA + Character.BYTES);
        sides.putInt(control + CONTROL_LEVEL, level);
        sides.putInt(control + CONTROL_TYPE, type);
        sides.putChar(control + CONTROL_DATA, (char) value);
        headers.putLong(message * HEADER_LENGTH + CONTROL_LENGTH, CONTROL_DATA + Long.BYTES);
    }

    /** As {@link #control}, whose value has 16 bits, for one that has 32. */
    void intControl(int message, int level, int type, int value) {
        control(message, level, type, 0);
        int control = message * SIDE_LENGTH + SIDE_CONTROL;
        sides.putLong(control, CONTROL_DATA + Integer.BYTES);
        sides.putInt(control + CONTROL_DATA, value);
    }

    void noControl(int message) {
        headers.putLong(message * HEADER_LENGTH + CONTROL_LENGTH, 0);
    }

    void destination(int message, Endpoint address, boolean isIpv6Socket) {
        writeAddress(sides, message * SIDE_LENGTH, address, isIpv6Socket);
        headers.putInt(message * HEADER_LENGTH + NAME_LENGTH, ADDRESS_LENGTH);
    }

    void source(int message, Endpoint into) {
        int at = message * SIDE_LENGTH;
        int port = sides.getChar(at + 2, BIG_ENDIAN);
        if (sides.getShort(at) == AF_INET) {
            into.setIpv4(sides.getInt(at + 4, BIG_ENDIAN), port);
        } else {
            into.set(sides.getLong(at + 8, BIG_ENDIAN), sides.getLong(at + 16, BIG_ENDIAN), port);
        }
    }

    /** A {@code sockaddr_in} or {@code sockaddr_in6}. An IPv6 socket reaches IPv4 through the mapped address. */
    static void writeAddress(MutableDirectBuffer buffer, int at, Endpoint address, boolean isIpv6Socket) {
        boolean isIpv4 = address.isIpv4() && !isIpv6Socket;
        buffer.putShort(at, (short) (isIpv4 ? AF_INET : AF_INET6));
        buffer.putChar(at + 2, (char) address.port(), BIG_ENDIAN);
        buffer.putInt(at + 4, isIpv4 ? (int) address.low() : 0, BIG_ENDIAN);
        buffer.putLong(at + 8, isIpv4 ? 0 : address.high(), BIG_ENDIAN);
        buffer.putLong(at + 16, isIpv4 ? 0 : address.low(), BIG_ENDIAN);
    }

    private static UnsafeBuffer offHeap(int length) {
        return new UnsafeBuffer(BufferUtil.allocateDirectAligned(length, 64));
    }
}
