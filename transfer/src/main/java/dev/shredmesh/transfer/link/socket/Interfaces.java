package dev.shredmesh.transfer.link.socket;

import dev.shredmesh.transfer.link.Loop;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** This host's own addresses. They are read again when they are a few seconds old, so a change of network shows. */
public final class Interfaces {
    private static final long FRESH_NS = TimeUnit.SECONDS.toNanos(5);

    private final Loop loop;
    private List<InterfaceAddress> all = List.of();
    private List<InterfaceAddress> onBroadcastLinks = List.of();
    private long staleNs;

    public Interfaces(Loop loop) {
        this.loop = loop;
        this.staleNs = loop.nowNs();
    }

    /** Where a socket that is bound to this address listens, loopback and link-local addresses aside. */
    public List<InetSocketAddress> expand(InetSocketAddress bound) {
        if (!bound.getAddress().isAnyLocalAddress()) {
            return List.of(bound);
        }
        refresh();
        return all.stream()
                .map(InterfaceAddress::getAddress)
                .filter(ip -> !ip.isLoopbackAddress() && !ip.isLinkLocalAddress())
                .map(ip -> new InetSocketAddress(ip, bound.getPort()))
                .toList();
    }

    /** A private address does not prove a LAN, since VPNs and carrier NATs use them too. A shared link does. */
    public boolean isOnLink(InetAddress ip) {
        refresh();
        return ip.isLoopbackAddress() || onBroadcastLinks.stream().anyMatch(own -> isInSubnet(ip, own));
    }

    private static boolean isInSubnet(InetAddress ip, InterfaceAddress own) {
        byte[] mine = own.getAddress().getAddress();
        byte[] theirs = ip.getAddress();
        return mine.length == theirs.length
                && new BigInteger(1, mine).xor(new BigInteger(1, theirs)).bitLength()
                        <= mine.length * Byte.SIZE - own.getNetworkPrefixLength();
    }

    private void refresh() {
        if (loop.nowNs() - staleNs < 0) {
            return;
        }
        staleNs = loop.nowNs() + FRESH_NS;
        List<InterfaceAddress> found = new ArrayList<>();
        List<InterfaceAddress> broadcast = new ArrayList<>();
        try {
            for (NetworkInterface device : Collections.list(NetworkInterface.getNetworkInterfaces())) {
                if (device.isUp()) {
                    found.addAll(device.getInterfaceAddresses());
                    broadcast.addAll(device.isPointToPoint() ? List.of() : device.getInterfaceAddresses());
                }
            }
        } catch (SocketException changing) {
            return;
        }
        all = found;
        onBroadcastLinks = broadcast;
    }
}
