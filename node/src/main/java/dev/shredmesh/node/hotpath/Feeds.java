package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Cidr;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.Arrival;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/** Opens the operator's own feeds, and marks what comes from them. */
final class Feeds implements IngressFilter {
    private final Cidr[] allowed;
    private final PortRange[] turbinePorts;
    private final boolean isTrusted;
    private final Consumer<Arrival> onRefused;

    private Feeds(FeedSettings settings, List<Cidr> allowed, Consumer<Arrival> onRefused) {
        this.allowed = allowed.toArray(Cidr[]::new);
        this.turbinePorts = settings.turbinePorts().toArray(PortRange[]::new);
        this.isTrusted = !settings.isVerified();
        this.onRefused = onRefused;
    }

    static void open(
            FeedSettings settings,
            Network network,
            Consumer<Arrival> onRefused,
            BiConsumer<UdpSocket, IngressFilter> onOpen) {
        for (HostPort address : settings.binds()) {
            try {
                onOpen.accept(network.bind(address.resolve()), new Feeds(settings, settings.allowed(), onRefused));
            } catch (IOException e) {
                throw UserException.of("SOF_BIND=" + address, e);
            }
        }
        for (InetSocketAddress group : settings.groups()) {
            String name = settings.device().orElseThrow();
            try {
                NetworkInterface device = NetworkInterface.getByName(name);
                if (device == null) {
                    throw new UserException(
                            "SOF_MULTICAST_INTERFACE=" + name + ": no such interface is up with an address");
                }
                onOpen.accept(network.join(group, device), new Feeds(settings, List.of(), onRefused));
            } catch (IOException e) {
                throw UserException.of("SOF_MULTICAST=" + Addresses.format(group) + " on " + name, e);
            }
        }
    }

    @Override
    public int headerLength(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        if (!isAllowed(arrival.source())) {
            onRefused.accept(arrival);
            return CONSUMED;
        }
        arrival.trusted(isTrusted).restricted(!isTurbinePort(arrival.source().port()));
        return 0;
    }

    private boolean isAllowed(Endpoint source) {
        for (Cidr block : allowed) {
            if (block.contains(source)) {
                return true;
            }
        }
        return allowed.length == 0;
    }

    private boolean isTurbinePort(int port) {
        for (PortRange range : turbinePorts) {
            if (range.contains(port)) {
                return true;
            }
        }
        return false;
    }
}
