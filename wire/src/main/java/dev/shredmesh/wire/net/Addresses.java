package dev.shredmesh.wire.net;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** Printing and classifying IP addresses. Nothing here looks up a name. */
public final class Addresses {
    private Addresses() {}

    /** {@code host:port}, with an IPv6 address in brackets. */
    public static String format(InetSocketAddress address) {
        String host = address.getHostString();
        return (host.indexOf(':') >= 0 ? "[" + host + "]" : host) + ":" + address.getPort();
    }

    /** Whether a peer may name this address as its own: unicast, with a port, and public unless that is waived. */
    public static boolean isUsable(InetSocketAddress address, boolean allowPrivate) {
        InetAddress ip = address.getAddress();
        return ip != null
                && address.getPort() != 0
                && !ip.isAnyLocalAddress()
                && !ip.isMulticastAddress()
                && !isReserved(ip.getAddress())
                && (allowPrivate || !isPrivate(ip));
    }

    /** Loopback, link-local, RFC 1918, carrier-grade NAT or IPv6 unique-local. */
    public static boolean isPrivate(InetAddress ip) {
        byte[] bytes = ip.getAddress();
        boolean sharedRange =
                ip instanceof Inet4Address ? bytes[0] == 100 && (bytes[1] & 0xC0) == 64 : (bytes[0] & 0xFE) == 0xFC;
        return sharedRange || ip.isLoopbackAddress() || ip.isLinkLocalAddress() || ip.isSiteLocalAddress();
    }

    /** 0.0.0.0/8, and 240.0.0.0/4 with the broadcast address. */
    private static boolean isReserved(byte[] ip) {
        return ip.length == Integer.BYTES && (ip[0] == 0 || (ip[0] & 0xF0) == 0xF0);
    }
}
