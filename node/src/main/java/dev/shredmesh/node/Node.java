package dev.shredmesh.node;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.node.feature.stream.StreamService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.hotpath.RelaySettings;
import dev.shredmesh.node.hotpath.RelayStatus;
import dev.shredmesh.node.platform.control.ControlServer;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.Ports;
import dev.shredmesh.node.platform.settings.DataDirectory;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.platform.settings.Settings;
import dev.shredmesh.node.platform.telemetry.StatusBoard;
import dev.shredmesh.node.platform.telemetry.Version;
import dev.shredmesh.node.platform.thread.Threads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One node: the hot path and the services around it. Making one reads and checks the settings, and touches nothing. */
public final class Node implements AutoCloseable {
    private final Logger log = LoggerFactory.getLogger(Node.class);
    private final CompletableFuture<Optional<Throwable>> end = new CompletableFuture<>();
    private final Threads threads = new Threads(cause -> end.complete(Optional.of(cause)));
    private final Deque<AutoCloseable> resources = new ArrayDeque<>();
    private final DataDirectory dataDir;
    private final RelaySettings relay;
    private final NetworkSettings network;
    private final Features features;
    private final Reloads reloads;
    private final boolean isUnderstudy;
    private volatile boolean isClosing;
    private @Nullable Host host;

    private record About(
            String version,
            Pubkey identity,
            long pid,
            long uptimeSeconds,
            List<String> http,
            Map<String, Integer> ports) {}

    public Node(Settings settings) {
        this(settings, false);
    }

    private Node(Settings settings, boolean isUnderstudy) {
        this.isUnderstudy = isUnderstudy;
        dataDir = DataDirectory.of(settings);
        relay = new RelaySettings(settings);
        network = NetworkSettings.of(settings);
        features = new Features(settings, network, isUnderstudy);
        reloads = new Reloads(settings, next -> new Node(next).close());
        if (relay.feeds().needsLeaders() && !features.leaders.isConfigured()) {
            throw new UserException(
                    "shreds cannot be verified without their leaders: set SOF_RPC_URL, or SOF_LEADER_SCHEDULE, or, for a feed"
                            + " that you trust, SOF_SHRED_TRUST_MODE=trusted_raw_shred_provider (SOF_BIND=off takes no feed)");
        }
    }

    /** For {@link WarmUp}: only what touches a shred, and silent. */
    static Node understudy(Settings settings, StreamService real) {
        Node node = new Node(settings, true);
        node.stream().standInFor(real);
        return node;
    }

    /** Returns once every socket is bound and every thread runs. If it throws, nothing is left open. */
    public synchronized Node start() {
        try {
            Host opened = openHost();
            host = opened;
            for (Service service : features.services()) {
                resources.push(service);
            }
            for (Service service : features.services()) {
                service.open(opened);
            }
            warmUp();
            threads.start();
            for (Service service : features.services()) {
                service.start();
            }
            if (!isUnderstudy) {
                opened.control().start();
                announce(opened);
            }
            return this;
        } catch (IOException e) {
            close();
            throw UserException.of("the node cannot start", e);
        } catch (RuntimeException | Error e) {
            close();
            throw e;
        }
    }

    /** Completes when the node is closed, or with the cause when a thread dies; the node must then be closed. */
    public CompletableFuture<Optional<Throwable>> end() {
        return end.copy();
    }

    /** Once started. */
    public synchronized Host host() {
        return requireNonNull(host, "the node has not started");
    }

    public StreamService stream() {
        return features.stream;
    }

    public Optional<InetSocketAddress> grpcAddress() {
        return features.grpc.address();
    }

    public List<InetSocketAddress> httpAddresses() {
        return features.http.addresses();
    }

    @Override
    public void close() {
        isClosing = true;
        release();
    }

    private synchronized void release() {
        if (host != null) {
            host.control().close();
        }
        threads.close();
        while (!resources.isEmpty()) {
            CloseHelper.close(error -> log.warn("While stopping: {}", error.toString()), resources.pop());
        }
        end.complete(Optional.empty());
    }

    private void warmUp() {
        if (isClosing
                || relay.warmUpMs() == 0
                || !(features.leaders.isConfigured() || relay.feeds().hasAny())) {
            return;
        }
        try {
            log.debug(
                    "Warmed up on {} shreds",
                    new WarmUp(relay, features.stream, features.mesh.expectsPeers(), () -> isClosing)
                            .run(dataDir.path().resolve("warm-up")));
        } catch (IOException | UserException e) {
            log.warn("The warm-up failed, so the first shreds will be slow: {}", e.getMessage());
        }
        // Frees the understudy's buffers, and moves what stays out of the young generation, where every pause would
        // copy it.
        System.gc();
    }

    private void announce(Host opened) {
        RelayStatus status = opened.hotPath().status();
        log.info("shredmesh {} runs as {} on {}", Version.current(), opened.identity(), status.path());
        if (!status.isTuned()) {
            log.warn(
                    "This host lacks epoll, vectors or Corretto's Ed25519, so the node takes the slower, portable path");
        }
        httpAddresses().forEach(address -> log.info("Status and metrics: http://{}/", Addresses.format(address)));
    }

    private Host openHost() {
        resources.push(dataDir.lock());
        Identity identity = dataDir.identity();
        Metrics metrics = new Metrics();
        Network sockets = Network.fastest();
        Ports ports = new Ports(network, sockets);
        resources.push(ports);
        ShredCache cache = new ShredCache(relay.cache(), metrics);
        HotPath hotPath = new HotPath(relay, sockets, cache, features.leaders.schedule(), identity.pubkey(), metrics);
        resources.push(hotPath);
        hotPath.open(threads);
        hotPath.follow(reloads);

        long startNs = System.nanoTime();
        StatusBoard status = new StatusBoard();
        status.section("summary", hotPath.status()::summary);
        status.section("ready", hotPath.status()::isReady);
        status.section(
                "node",
                () -> new About(
                        Version.current(),
                        identity.pubkey(),
                        ProcessHandle.current().pid(),
                        TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNs),
                        httpAddresses().stream().map(Addresses::format).toList(),
                        ports.bound()));
        status.section("relay", hotPath.status()::report);
        status.warnings(hotPath.status()::warnings);
        ControlServer control = new ControlServer(dataDir.path(), metrics);
        control.command("status", (arguments, progress) -> status.read());
        return new Host(
                identity, dataDir.path(), metrics, threads, sockets, ports, cache, hotPath, status, control, reloads);
    }
}
