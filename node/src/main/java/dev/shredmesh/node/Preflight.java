package dev.shredmesh.node;

import dev.shredmesh.node.platform.net.LibC;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.PortRole;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.wire.file.FileErrors;
import dev.shredmesh.wire.net.IpLiteral;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * The checks that span features, or that ask the host. {@code config}, {@code run} and {@code reload} all make them. Whether
 * a port is free is not among them, since the node itself may hold it.
 */
final class Preflight {
    private static final String FEEDS = "SOF_BIND";
    private static final String DESTINATIONS = "SOF_FORWARD_TO";
    private static final Set<PortRole> ON_TCP_TOO = Set.of(PortRole.GOSSIP, PortRole.TRANSFER);

    private final Settings settings;
    private final List<Listener> listeners = new ArrayList<>();

    private record Listener(String setting, boolean isTcp, InetSocketAddress address) {
        boolean clashesWith(Listener other) {
            return isTcp == other.isTcp
                    && address.getPort() != 0
                    && address.getPort() == other.address.getPort()
                    && (covers(other.ip()) || other.covers(ip()));
        }

        boolean hears(InetSocketAddress to) {
            return !isTcp
                    && address.getPort() == to.getPort()
                    && covers(to.getAddress())
                    && !to.getAddress().isMulticastAddress()
                    && isLocal(to.getAddress());
        }

        InetAddress ip() {
            return address.getAddress();
        }

        /** IPv6's wildcard takes IPv4 too. */
        private boolean covers(InetAddress ip) {
            return ip().equals(ip) || (ip().isAnyLocalAddress() && ip().getAddress().length >= ip.getAddress().length);
        }
    }

    private Preflight(Settings settings) {
        this.settings = settings;
    }

    /** Once every feature has read its settings. */
    static void check(Settings settings, NetworkSettings network) {
        Preflight preflight = new Preflight(settings);
        List.of("SOF_UDP_RECEIVER_CORE", "SOF_RELAY_CORE").forEach(preflight::checkCore);
        List.of("SOF_DATA_DIR", "SOF_JOURNAL_DIR", "SOF_RECEIVE_DIR").forEach(preflight::checkDirectory);
        preflight.checkPorts(network);
    }

    /** By trying, since a thread may take an isolated core that is not in the process's own set. */
    private void checkCore(String setting) {
        String core = settings.effective(setting);
        if (!core.isEmpty()
                && !CompletableFuture.supplyAsync(
                                () -> canPinTo(Integer.parseInt(core)), task -> Threads.daemons("core-check")
                                        .newThread(task)
                                        .start())
                        .join()) {
            throw settings.invalid(setting, "expected a core that this process may use");
        }
    }

    private void checkDirectory(String setting) {
        String name = settings.effective(setting);
        Path path = name.isEmpty() ? null : Path.of(name).toAbsolutePath();
        while (path != null && !Files.exists(path)) {
            path = path.getParent();
        }
        if (path != null && !Files.isDirectory(path)) {
            throw settings.invalid(
                    setting, "expected a directory, and " + (path.endsWith(name) ? "this" : path) + " is a file");
        }
    }

    private void checkPorts(NetworkSettings network) {
        requireLocal("SOF_BIND_IP", network.bindIp());
        network.ports().forEach((role, port) -> {
            InetSocketAddress address = new InetSocketAddress(network.bindIp(), port);
            add(new Listener(role.setting(), false, address));
            if (ON_TCP_TOO.contains(role)) {
                add(new Listener(role.setting(), true, address));
            }
        });
        addresses(FEEDS).forEach(address -> add(new Listener(FEEDS, false, address)));
        for (String server : List.of("SOF_OBSERVABILITY_BIND", "SOF_GRPC_BIND")) {
            addresses(server).forEach(address -> add(new Listener(server, true, address)));
        }
        for (InetSocketAddress destination : addresses(DESTINATIONS)) {
            for (Listener listener : listeners) {
                if (listener.hears(destination)) {
                    throw settings.invalid(
                            DESTINATIONS,
                            "port " + destination.getPort() + " is this node's own " + listener.setting
                                    + ", so it would forward to itself");
                }
            }
        }
    }

    private void add(Listener listener) {
        requireLocal(listener.setting, listener.ip());
        for (Listener other : listeners) {
            if (listener.clashesWith(other)) {
                throw settings.invalid(
                        listener.setting,
                        (listener.isTcp ? "TCP" : "UDP") + " port " + listener.address.getPort() + " is taken by "
                                + other.setting + " too");
            }
        }
        listeners.add(listener);
    }

    private void requireLocal(String setting, InetAddress ip) {
        whyNotLocal(ip).ifPresent(reason -> {
            throw settings.invalid(setting, "expected an address of this host (" + reason + ")");
        });
    }

    /** Those that are known without the name service. */
    private List<InetSocketAddress> addresses(String setting) {
        return Arrays.stream(settings.effective(setting).split(",", -1))
                .filter(text -> text.contains(":"))
                .map(text -> HostPort.parseBind(text.replaceFirst("^localhost:", "127.0.0.1:")))
                .filter(HostPort::isLiteral)
                .map(address -> new InetSocketAddress(IpLiteral.parse(address.host()), address.port()))
                .toList();
    }

    private static boolean isLocal(InetAddress ip) {
        return whyNotLocal(ip).isEmpty();
    }

    private static Optional<String> whyNotLocal(InetAddress ip) {
        try {
            if (!ip.isAnyLocalAddress() && !ip.isLoopbackAddress()) {
                new DatagramSocket(0, ip).close();
            }
            return Optional.empty();
        } catch (IOException e) {
            return Optional.of(FileErrors.reason(e));
        }
    }

    private static boolean canPinTo(int core) {
        try {
            LibC.pinCurrentThread(core);
            return true;
        } catch (IOException refused) {
            return false;
        }
    }
}
