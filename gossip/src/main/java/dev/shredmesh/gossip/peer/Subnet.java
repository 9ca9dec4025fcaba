package dev.shredmesh.gossip.peer;

import dev.shredmesh.wire.net.Endpoint;
import java.net.InetSocketAddress;

/** An IPv4 /16 or an IPv6 /48: as much address space as one party is taken to hold. */
public record Subnet(boolean isIpv4, long prefix) {
    public static Subnet of(InetSocketAddress address) {
        Endpoint ip = Endpoint.of(address);
        return ip.isIpv4() ? new Subnet(true, (ip.low() >>> 16) & 0xFFFF) : new Subnet(false, ip.high() >>> 16);
    }
}
