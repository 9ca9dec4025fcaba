package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One of the operator's destinations. It has a socket of its own, so one that is slow fills only its own send buffer, and
 * the socket is not connected, so a closed port causes no errors.
 */
final class Destination implements SendBatch.Results, AutoCloseable {
    final HostPort name;

    private final Network network;
    private final Counter sent;
    private final Counter failed;
    private final Map<Boolean, UdpSocket> socketByIsIpv4 = new HashMap<>();
    private final Map<UdpSocket, SendBatch> batches = new HashMap<>();
    private volatile @Nullable Route route;

    record Route(InetSocketAddress address, Endpoint endpoint, SendBatch batch) {}

    record Report(String destination, @Nullable String address, long sent, long failed, boolean gso) {}

    Destination(HostPort name, Network network, Metrics metrics) {
        this.name = name;
        this.network = network;
        this.sent = metrics.counter(
                "sof_forward_sent_packets_total", "Shreds sent to a destination.", "destination", name.toString());
        this.failed = metrics.counter(
                "sof_forward_failed_packets_total",
                "Shreds that a destination missed: its name did not resolve, its socket was full, or the kernel refused.",
                "destination",
                name.toString());
    }

    /** From any thread. A socket that the relay may be using stays open. */
    synchronized void routeTo(InetSocketAddress address) throws IOException {
        boolean isIpv4 = address.getAddress() instanceof Inet4Address;
        UdpSocket socket = socketByIsIpv4.get(isIpv4);
        if (socket == null) {
            socket = network.bind(new InetSocketAddress(IpLiteral.parse(isIpv4 ? "0.0.0.0" : "::"), 0));
            socketByIsIpv4.put(isIpv4, socket);
        }
        route = new Route(
                address, Endpoint.of(address), batches.computeIfAbsent(socket, open -> open.newSendBatch(this)));
    }

    @Nullable
    Route route() {
        return route;
    }

    @Override
    public void onSent(int token, int datagrams) {
        sent.add(datagrams);
    }

    @Override
    public void onFailed(int token, int datagrams) {
        failed.add(datagrams);
    }

    Report report() {
        Route now = route;
        return new Report(
                name.toString(),
                now == null ? null : now.endpoint.toString(),
                sent.get(),
                failed.get(),
                now != null && now.batch.usesGso());
    }

    @Override
    public synchronized void close() {
        socketByIsIpv4.values().forEach(UdpSocket::close);
    }
}
