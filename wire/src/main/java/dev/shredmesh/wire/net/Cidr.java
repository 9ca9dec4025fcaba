package dev.shredmesh.wire.net;

import java.net.InetAddress;
import java.net.InetSocketAddress;

/** A block of IPv4 or IPv6 addresses. A block of one family holds no address of the other. */
public final class Cidr {
    private static final int IPV6_BITS = 128;

    private final Endpoint base;
    private final int prefixBits;
    private final long highMask;
    private final long lowMask;

    private Cidr(Endpoint address, int prefixBits) {
        int bits = prefixBits + IPV6_BITS - bitsOf(address);
        this.prefixBits = prefixBits;
        this.highMask = leadingOnes(bits);
        this.lowMask = leadingOnes(bits - Long.SIZE);
        this.base = new Endpoint().set(address.high() & highMask, address.low() & lowMask, 0);
    }

    /** {@code ADDRESS/BITS}, or one address. Host bits are ignored. Throws {@link IllegalArgumentException}. */
    public static Cidr parse(String text) {
        int slash = text.indexOf('/');
        InetAddress ip =
                IpLiteral.parse(slash < 0 ? text : text.substring(0, slash).strip());
        Endpoint address = Endpoint.of(new InetSocketAddress(ip, 0));
        int most = bitsOf(address);
        String bits =
                slash < 0 ? Integer.toString(most) : text.substring(slash + 1).strip();
        if (!bits.matches("[0-9]{1,3}") || Integer.parseInt(bits) > most) {
            throw new IllegalArgumentException("expected ADDRESS/BITS with 0 to " + most + " bits");
        }
        return new Cidr(address, Integer.parseInt(bits));
    }

    /** Allocates nothing. */
    public boolean contains(Endpoint endpoint) {
        return (endpoint.low() & lowMask) == base.low()
                && (endpoint.high() & highMask) == base.high()
                && endpoint.isIpv4() == base.isIpv4();
    }

    @Override
    public String toString() {
        return base.toSocketAddress().getHostString() + "/" + prefixBits;
    }

    private static int bitsOf(Endpoint address) {
        return address.isIpv4() ? Integer.SIZE : IPV6_BITS;
    }

    private static long leadingOnes(int count) {
        return count <= 0 ? 0 : -1L << (Long.SIZE - Math.min(count, Long.SIZE));
    }
}
