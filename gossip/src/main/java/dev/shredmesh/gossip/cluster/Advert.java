package dev.shredmesh.gossip.cluster;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.codec.SocketKind;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.EnumMap;
import java.util.Map;

/**
 * What this node wants the cluster to know of it.
 *
 * @param ports always has the gossip port
 */
public record Advert(Inet4Address ip, int shredVersion, Map<SocketKind, Integer> ports) {
    public Advert {
        ports = Map.copyOf(ports);
        if (!ports.containsKey(SocketKind.GOSSIP)) {
            throw new IllegalArgumentException("an advert needs a gossip port");
        }
    }

    InetSocketAddress gossip() {
        return new InetSocketAddress(ip, requireNonNull(ports.get(SocketKind.GOSSIP)));
    }

    Advert without(SocketKind kind) {
        Map<SocketKind, Integer> rest = new EnumMap<>(ports);
        rest.remove(kind);
        return new Advert(ip, shredVersion, rest);
    }
}
