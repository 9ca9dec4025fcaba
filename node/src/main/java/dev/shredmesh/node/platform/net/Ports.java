package dev.shredmesh.node.platform.net;

import dev.shredmesh.node.platform.settings.PortRange;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.ToIntFunction;

/** Binds each role's socket: on its own port if the operator set one, else on the first free one in the range. */
public final class Ports implements AutoCloseable {
    private final NetworkSettings settings;
    private final Network network;
    private final Map<String, Integer> bound = new ConcurrentSkipListMap<>();
    private final List<UdpSocket> sockets = new ArrayList<>();

    /** Binds what a role needs on one address, or throws having kept nothing. */
    @FunctionalInterface
    public interface Binder<T> {
        T bind(InetSocketAddress address) throws IOException;
    }

    public Ports(NetworkSettings settings, Network network) {
        this.settings = settings;
        this.network = network;
    }

    /** The node closes the socket, after its agents have stopped. */
    public UdpSocket bind(PortRole role) {
        UdpSocket socket =
                bind(role, network::bind, bound -> bound.localAddress().getPort());
        sockets.add(socket);
        return socket;
    }

    /** For a role with sockets of another kind, or with UDP and TCP on one port. The caller closes them. */
    public <T> T bind(PortRole role, Binder<T> binder, ToIntFunction<T> portOf) {
        Integer fixed = settings.ports().get(role);
        T result = fixed == null ? bindInRange(role, binder) : bindFixed(role, fixed, binder);
        bound.put(Metrics.labelOf(role), portOf.applyAsInt(result));
        return result;
    }

    /** Ports by the role's name. */
    public Map<String, Integer> bound() {
        return Collections.unmodifiableMap(bound);
    }

    @Override
    public void close() {
        sockets.forEach(UdpSocket::close);
    }

    private <T> T bindFixed(PortRole role, int port, Binder<T> binder) {
        try {
            return binder.bind(new InetSocketAddress(settings.bindIp(), port));
        } catch (IOException e) {
            throw UserException.of(role.setting() + "=" + port + " on " + bindIp(), e);
        }
    }

    private <T> T bindInRange(PortRole role, Binder<T> binder) {
        PortRange range = settings.portRange();
        IOException failure = new IOException("other settings name every port");
        for (int port = range.first(); port <= range.last(); port++) {
            try {
                if (!settings.ports().containsValue(port)) {
                    return binder.bind(new InetSocketAddress(settings.bindIp(), port));
                }
            } catch (IOException e) {
                failure = e;
            }
        }
        throw UserException.of(
                "SOF_PORT_RANGE=" + range + " on " + bindIp() + " has no port for " + Metrics.labelOf(role), failure);
    }

    private String bindIp() {
        return "SOF_BIND_IP=" + settings.bindIp().getHostAddress();
    }
}
