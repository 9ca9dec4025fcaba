package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.SendBatch;
import dev.shredmesh.node.platform.net.UdpSocket;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One of the operator's destinations. It has a socket of its own, so one that is slow fills only its own send buffer, and
 * the socket is not connected, so a closed port causes no errors. {@link Destinations} changes it, under its lock.
 */
final class Destination implements SendBatch.Results, AutoCloseable {
    final HostPort name;
    final Counter sent = new Counter();
    final Counter failed = new Counter();

    private final Network network;
    private final Map<Boolean, UdpSocket> socketByIsIpv4 = new HashMap<>();
    private final Map<UdpSocket, SendBatch> batches = new HashMap<>();
    private final Route nowhere = new Route(this, new Endpoint(), null);
    private Route route = nowhere;
    private String trouble = "does not resolve";
    private boolean isSettled = true;

    /** What the relay needs to send. Without a batch there is no way yet, and every shred counts as failed. */
    record Route(
            SendBatch.Results results,
            Endpoint endpoint,
            @Nullable SendBatch batch) {}

    record Report(String destination, @Nullable String address, long sent, long failed, boolean gso) {}

    Destination(HostPort name, Network network) {
        this.name = name;
        this.network = network;
    }

    /** Opens the socket for this address, if need be. One that the relay may be using stays open. */
    UdpSocket socketFor(InetSocketAddress address) throws IOException {
        boolean isIpv4 = address.getAddress() instanceof Inet4Address;
        UdpSocket socket = socketByIsIpv4.get(isIpv4);
        if (socket == null) {
            socket = network.bind(new InetSocketAddress(IpLiteral.parse(isIpv4 ? "0.0.0.0" : "::"), 0));
            socketByIsIpv4.put(isIpv4, socket);
        }
        return socket;
    }

    /** A group whose interface is absent gets nothing, rather than a paid feed by the default route. */
    void routeTo(InetSocketAddress address, ForwardSettings settings) {
        try {
            UdpSocket socket = socketFor(address);
            if (address.getAddress().isMulticastAddress()) {
                socket.sendToGroupsBy(settings.multicastDevice(), settings.multicastTtl());
            }
            route = new Route(
                    this, Endpoint.of(address), batches.computeIfAbsent(socket, open -> open.newSendBatch(this)));
            trouble = "";
            isSettled = !address.getAddress().isMulticastAddress();
        } catch (IOException e) {
            route = nowhere;
            trouble = "cannot be reached (" + e.getMessage() + ")";
            isSettled = false;
        }
    }

    Route route() {
        return route;
    }

    /** False if routing it again may change something. */
    boolean isSettled() {
        return isSettled;
    }

    IntStream localPorts() {
        return socketByIsIpv4.values().stream()
                .mapToInt(socket -> socket.localAddress().getPort());
    }

    Optional<String> warning() {
        return trouble.isEmpty()
                ? Optional.empty()
                : Optional.of("The destination " + name + " " + trouble + ", and gets nothing: check SOF_FORWARD_TO.");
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
        SendBatch batch = route.batch;
        return new Report(
                name.toString(),
                batch == null ? null : route.endpoint.toString(),
                sent.get(),
                failed.get(),
                batch != null && batch.usesGso());
    }

    @Override
    public void close() {
        socketByIsIpv4.values().forEach(UdpSocket::close);
    }
}
