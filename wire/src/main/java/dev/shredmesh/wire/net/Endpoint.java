package dev.shredmesh.wire.net;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;

/** An IP address and port that is reused, so that the hot path allocates nothing. IPv4 is held IPv6-mapped. */
public final class Endpoint {
    private static final long IPV4_MAPPED = 0xFFFFL << 32;

    private long high;
    private long low;
    private int port;

    public static Endpoint of(InetSocketAddress address) {
        return new Endpoint().set(address);
    }

    /** The two halves of an IPv6 address, most significant first. */
    public Endpoint set(long high, long low, int port) {
        this.high = high;
        this.low = low;
        this.port = port;
        return this;
    }

    public Endpoint setIpv4(int address, int port) {
        return set(0, IPV4_MAPPED | Integer.toUnsignedLong(address), port);
    }

    public Endpoint set(Endpoint that) {
        return set(that.high, that.low, that.port);
    }

    public Endpoint set(InetSocketAddress address) {
        ByteBuffer ip = ByteBuffer.wrap(address.getAddress().getAddress());
        return ip.capacity() == Integer.BYTES
                ? setIpv4(ip.getInt(), address.getPort())
                : set(ip.getLong(), ip.getLong(), address.getPort());
    }

    public long high() {
        return high;
    }

    public long low() {
        return low;
    }

    public int port() {
        return port;
    }

    public boolean isIpv4() {
        return high == 0 && (low & ~0xFFFF_FFFFL) == IPV4_MAPPED;
    }

    public boolean isSameAs(Endpoint that) {
        return low == that.low && port == that.port && high == that.high;
    }

    /** A well-mixed hash. A table that strangers can fill passes a secret seed. */
    public int hash(long seed) {
        long mixed = ((high ^ seed) * 0x9E3779B97F4A7C15L + low) * 0xBF58476D1CE4E5B9L;
        return (int) (((mixed ^ (mixed >>> 29) ^ port) * 0x94D049BB133111EBL) >>> 32);
    }

    public InetSocketAddress toSocketAddress() {
        try {
            byte[] ip = ByteBuffer.allocate(16).putLong(high).putLong(low).array();
            return new InetSocketAddress(InetAddress.getByAddress(ip), port);
        } catch (UnknownHostException e) {
            throw new IllegalStateException("16 bytes are an address", e);
        }
    }

    @Override
    public String toString() {
        return Addresses.format(toSocketAddress());
    }
}
