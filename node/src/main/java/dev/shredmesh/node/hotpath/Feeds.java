package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.capture.Heartbeat;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.Cidr;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.shred.Arrival;
import dev.shredmesh.wire.shred.Origin;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/** The operator's own feeds: opens their sockets, and marks what comes from them. */
public final class Feeds implements AutoCloseable {
    private final FeedSettings settings;
    private final Network network;
    private final List<UdpSocket> sockets = new ArrayList<>();
    private final PortRange[] turbinePorts;
    private final Consumer<Arrival> onRefused;
    private final Counter heartbeats;
    private volatile Cidr[] allowed;

    Feeds(FeedSettings settings, Network network, Consumer<Arrival> onRefused, Metrics metrics) {
        this.settings = settings;
        this.network = network;
        this.turbinePorts = settings.turbinePorts().toArray(PortRange[]::new);
        this.onRefused = onRefused;
        this.allowed = settings.allowed().toArray(Cidr[]::new);
        this.heartbeats = metrics.counter(
                "sof_ingest_heartbeats_total", "Heartbeats of DoubleZero's publishers, which are not shreds.");
    }

    Reloads.Change prepare(FeedSettings next) {
        return () -> allowed = next.allowed().toArray(Cidr[]::new);
    }

    void open(Receiver receiver, Threads threads) {
        for (HostPort address : settings.binds()) {
            try {
                sockets.add(network.bind(address.resolve()));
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
                sockets.add(network.join(group, device));
            } catch (IOException e) {
                throw UserException.of("SOF_MULTICAST=" + Addresses.format(group) + " on " + name, e);
            }
        }
        sockets.forEach(socket -> receiver.add(socket, Origin.FEED, this::headerLength));
    }

    List<InetSocketAddress> addresses() {
        return sockets.stream().map(UdpSocket::localAddress).toList();
    }

    List<String> warnings() {
        return List.of();
    }

    @Override
    public void close() {
        sockets.forEach(UdpSocket::close);
    }

    private int headerLength(DirectBuffer buffer, int offset, int length, Arrival arrival) {
        if (!isAllowed(arrival.source())) {
            onRefused.accept(arrival);
            return IngressFilter.CONSUMED;
        }
        if (Heartbeat.is(buffer, offset, length)) {
            heartbeats.increment();
            return IngressFilter.CONSUMED;
        }
        arrival.trusted(!settings.isVerified())
                .restricted(!isTurbinePort(arrival.source().port()));
        return 0;
    }

    private boolean isAllowed(Endpoint source) {
        Cidr[] blocks = allowed;
        for (Cidr block : blocks) {
            if (block.contains(source)) {
                return true;
            }
        }
        return blocks.length == 0;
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
