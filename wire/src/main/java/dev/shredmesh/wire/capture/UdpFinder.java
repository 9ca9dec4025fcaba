package dev.shredmesh.wire.capture;

import static java.nio.ByteOrder.BIG_ENDIAN;

import dev.shredmesh.wire.net.Endpoint;
import org.jspecify.annotations.Nullable;

/** Walks a frame's link, IP and tunnel headers down to its UDP payload. Checksums are not checked: offload fills them in later. */
final class UdpFinder {
    static final int ETHERNET = 1;
    static final int ETHER_IPV4 = 0x0800;
    static final int ETHER_IPV6 = 0x86DD;
    static final int UDP = 17;
    static final int IPV4_LENGTH = 20;
    static final int IPV6_LENGTH = 40;
    static final int UDP_LENGTH = 8;

    private static final int IP_IN_IP = 4;
    private static final int IPV6_IN_IP = 41;
    private static final int IPV6_FRAGMENT = 44;
    private static final int GRE = 47;
    private static final int MAX_LAYERS = 8;

    final Endpoint source = new Endpoint();
    final Endpoint destination = new Endpoint();
    int offset;
    int length;

    private final Frame frame;
    private int layers;

    UdpFinder(Frame frame) {
        this.frame = frame;
    }

    /** Null once the fields describe the datagram. */
    @Nullable
    Skip find() {
        layers = 0;
        return switch (frame.linkType) {
            case Frame.BARE -> bare();
            case ETHERNET -> ether(12, 14);
            case 113 -> ether(14, 16); // Linux cooked v1
            case 276 -> ether(0, 20); // Linux cooked v2
            case 0, 108 -> ip(4); // BSD loopback
            case 12, 14, 101, 228, 229 -> ip(0); // Raw IP, under each number that it has had
            default -> Skip.UNKNOWN_LINK;
        };
    }

    private @Nullable Skip bare() {
        source.setIpv4(0, 0);
        destination.setIpv4(0, 0);
        offset = 0;
        length = frame.length;
        return null;
    }

    private @Nullable Skip ether(int typeAt, int at) {
        if (at > frame.length) {
            return Skip.CUT_SHORT;
        }
        return switch (u16(typeAt)) {
            case ETHER_IPV4, ETHER_IPV6 -> ip(at);
            case 0x8100, 0x88A8, 0x9100 -> ++layers > MAX_LAYERS ? Skip.MALFORMED : ether(at + 2, at + 4); // VLAN
            default -> Skip.NOT_UDP;
        };
    }

    private @Nullable Skip ip(int at) {
        if (at + IPV4_LENGTH > frame.length) {
            return Skip.CUT_SHORT;
        }
        return switch (u8(at) >> 4) {
            case 4 -> ipv4(at);
            case 6 -> at + IPV6_LENGTH > frame.length ? Skip.CUT_SHORT : ipv6(at);
            default -> Skip.NOT_UDP;
        };
    }

    private @Nullable Skip ipv4(int at) {
        int headerLength = (u8(at) & 0xF) * Integer.BYTES;
        if (headerLength < IPV4_LENGTH) {
            return Skip.MALFORMED;
        }
        if ((u16(at + 6) & 0x3FFF) != 0) {
            return Skip.FRAGMENT;
        }
        source.setIpv4(frame.buffer.getInt(at + 12, BIG_ENDIAN), 0);
        destination.setIpv4(frame.buffer.getInt(at + 16, BIG_ENDIAN), 0);
        return payload(u8(at + 9), at + headerLength);
    }

    private @Nullable Skip ipv6(int at) {
        source.set(frame.buffer.getLong(at + 8, BIG_ENDIAN), frame.buffer.getLong(at + 16, BIG_ENDIAN), 0);
        destination.set(frame.buffer.getLong(at + 24, BIG_ENDIAN), frame.buffer.getLong(at + 32, BIG_ENDIAN), 0);
        return payload(u8(at + 6), at + IPV6_LENGTH);
    }

    private @Nullable Skip payload(int protocol, int at) {
        if (++layers > MAX_LAYERS) {
            return Skip.MALFORMED;
        }
        if (at + UDP_LENGTH > frame.length) {
            return protocol == UDP ? Skip.CUT_SHORT : Skip.NOT_UDP;
        }
        return switch (protocol) {
            case UDP -> udp(at);
            case 0, 43, 60 -> payload(u8(at), at + (u8(at + 1) + 1) * 8); // IPv6 extension headers
            case IPV6_FRAGMENT -> Skip.FRAGMENT;
            case IP_IN_IP, IPV6_IN_IP -> ip(at);
            case GRE -> ether(at + 2, at + 4 + 4 * Integer.bitCount(u8(at) & 0xB0)); // Checksum, key, sequence
            default -> Skip.NOT_UDP;
        };
    }

    private @Nullable Skip udp(int at) {
        source.set(source.high(), source.low(), u16(at));
        destination.set(destination.high(), destination.low(), u16(at + 2));
        offset = at + UDP_LENGTH;
        length = u16(at + 4) - UDP_LENGTH;
        if (length < 0) {
            return Skip.MALFORMED;
        }
        return offset + length > frame.length ? Skip.CUT_SHORT : null;
    }

    private int u8(int at) {
        return frame.bytes[at] & 0xFF;
    }

    private int u16(int at) {
        return frame.buffer.getChar(at, BIG_ENDIAN);
    }
}
