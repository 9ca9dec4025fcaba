package dev.shredmesh.node;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.node.feature.stream.StreamService;
import dev.shredmesh.node.host.Host;
import dev.shredmesh.node.host.Service;
import dev.shredmesh.node.host.handover.Predecessor;
import dev.shredmesh.node.host.handover.Retirement;
import dev.shredmesh.node.host.handover.Succession;
import dev.shredmesh.node.hotpath.Baton;
import dev.shredmesh.node.hotpath.HotPath;
import dev.shredmesh.node.hotpath.RelaySettings;
import dev.shredmesh.node.hotpath.RelayStatus;
import dev.shredmesh.node.platform.control.ControlServer;
import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.net.NetworkSettings;
import dev.shredmesh.node.platform.net.Ports;
import dev.shredmesh.node.platform.net.SocketLoan;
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
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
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

/** One node: the hot path and the services around it. Making one reads and checks the settings, and changes nothing. */
public final class Node implements AutoCloseable {
    /** A node that has just started is not yet expected to have a feed. */
    private static final long GRACE_SECONDS = 5;

    private final Logger log = LoggerFactory.getLogger(Node.class);
    private final CompletableFuture<Optional<Throwable>> end = new CompletableFuture<>();
    private final Threads threads = new Threads(cause -> end.complete(Optional.of(cause)));
    private final Deque<AutoCloseable> relayParts = new ArrayDeque<>();
    private final Deque<AutoCloseable> otherParts = new ArrayDeque<>();
    private final List<Service> services;
    private final DataDirectory dataDir;
    private final RelaySettings relay;
    private final NetworkSettings network;
    private final Features features;
    private final Reloads reloads;
    private final WarmUp warmUp;
    private final boolean isUnderstudy;
    private volatile boolean isClosing;
    private long startNs;
    private @Nullable Host host;

    private record About(
            String version,
            Pubkey identity,
            long pid,
            long uptimeSeconds,
            boolean warmingUp,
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
        services = new ArrayList<>(features.services());
        reloads = new Reloads(settings, next -> new Node(next).close());
        warmUp = new WarmUp(
                relay, features, dataDir, settings.isSet("SOF_GRPC_BIND") || settings.isSet("SOF_PLUGIN_DIR"));
        if (relay.feeds().needsLeaders() && !features.leaders.isConfigured()) {
            throw new UserException(
                    "shreds cannot be verified without their leaders: set SOF_RPC_URL, or SOF_LEADER_SCHEDULE, or, for a feed"
                            + " that you trust, SOF_SHRED_TRUST_MODE=trusted_raw_shred_provider (SOF_BIND=off takes no feed)");
        }
        Preflight.check(settings, network);
        if (dataDir.identityFile().isPresent()
                && features.leaders
                        .validatorIdentity()
                        .equals(Optional.of(dataDir.identity().pubkey()))) {
            throw settings.invalid(
                    "SOF_VALIDATOR_IDENTITY", "SOF_IDENTITY holds this key; give the node a key of its own");
        }
    }

    /** For {@link WarmUp}: only what touches a shred, and silent. */
    static Node understudy(Settings settings) {
        return new Node(settings, true);
    }

    /** Before it starts: a service of the program around the node, which opens last. */
    public Node with(Service service) {
        services.add(service);
        return this;
    }

    /** Before it starts, if nothing else runs in this process: every other thread then makes way for the hot ones. */
    public Node withRightOfWay() {
        return with(opened -> opened.hotPath().takeRightOfWay(threads, () -> !warmUp.isPending()));
    }

    /** Returns once every socket is bound and shreds are relayed; the warm-up then begins. If it throws, nothing is left open. */
    public synchronized Node start() {
        return starting(() -> {
            otherParts.push(dataDir.lock());
            Host opened = newHost();
            openRelay(opened);
            openServices(opened);
            admitClients();
            if (!isUnderstudy) {
                warmUp.inBackground();
            }
        });
    }

    /** Before {@link #takeOver}, while another node does the work. */
    public void warmUpFirst() {
        warmUp.now();
    }

    /** As {@link #start}, in the place of a running node. If it throws, that node has missed no shred. */
    public synchronized Node takeOver(Predecessor old) {
        try {
            return starting(() -> {
                services.forEach(service -> service.checkState(dataDir.path()));
                // A node that recovers from a failed take-over has no warm-up of its own: the process has had one.
                warmUp.close();
                Host opened = newHost();
                Succession succession = new Succession(old, opened.hotPath());
                openRelay(opened);
                succession.release();
                otherParts.push(dataDir.lock(Duration.ofSeconds(10)));
                openServices(opened);
                succession.catchUp();
                admitClients();
                opened.hotPath().status().awaitDestinations();
                succession.finish(this::requireAlive);
            });
        } finally {
            SocketLoan.closeUnclaimed();
        }
    }

    /** Begins to hand this node over. */
    public Retirement retire() {
        warmUp.close();
        return new Retirement(host().hotPath(), this::stopAllButTheRelay);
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
        warmUp.close();
        synchronized (this) {
            if (host != null) {
                host.control().close();
            }
            threads.close();
            closeAll(otherParts);
            closeAll(relayParts);
            if (host != null) {
                dataDir.keepOwnership();
            }
            end.complete(Optional.empty());
        }
    }

    @FunctionalInterface
    private interface Steps {
        void take() throws IOException;
    }

    private Node starting(Steps steps) {
        try {
            steps.take();
            if (!isUnderstudy) {
                announce(host());
                host().control().start();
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

    private Host newHost() {
        startNs = System.nanoTime();
        Metrics metrics = new Metrics();
        Network sockets = Network.fastest();
        Ports ports = new Ports(network, sockets);
        relayParts.push(ports);
        ShredCache cache = new ShredCache(isUnderstudy ? WarmUp.forgetful(relay.cache()) : relay.cache(), metrics);
        // As late as can be: the signature library may still be loading.
        Identity identity = dataDir.identity();
        HotPath hotPath = new HotPath(relay, sockets, cache, features.leaders.schedule(), identity.pubkey(), metrics);
        relayParts.push(hotPath);

        StatusBoard status = new StatusBoard();
        status.section("summary", hotPath.status()::summary);
        status.section("ready", hotPath.status()::isReady);
        status.section(
                "node",
                () -> new About(
                        Version.current(),
                        identity.pubkey(),
                        ProcessHandle.current().pid(),
                        uptimeSeconds(),
                        warmUp.isPending(),
                        httpAddresses().stream().map(Addresses::format).toList(),
                        ports.bound()));
        status.warnings(() -> threads.stalled().stream()
                .map(role -> "The " + role + " thread makes no progress.")
                .toList());
        status.section("relay", hotPath.status()::report);
        status.warnings(hotPath.status()::warnings);
        ControlServer control = new ControlServer(dataDir.path(), metrics);
        control.command("status", (arguments, progress) -> status.read());
        host = new Host(
                identity, dataDir.path(), metrics, threads, sockets, ports, cache, hotPath, status, control, reloads);
        return host;
    }

    /** A command that comes from now on waits for the node, and is not told that there is none. */
    private void openRelay(Host opened) {
        opened.hotPath().open(threads);
        opened.hotPath().follow(reloads);
        if (!isUnderstudy) {
            opened.control().bind();
        }
    }

    private void openServices(Host opened) throws IOException {
        services.forEach(otherParts::push);
        for (Service service : services) {
            service.open(opened);
        }
        threads.start();
        for (Service service : services) {
            service.start();
        }
        dataDir.keepOwnership();
    }

    private void admitClients() throws IOException {
        for (Service service : services) {
            service.admitClients();
        }
    }

    private void requireAlive() {
        Optional<Throwable> death = end.getNow(Optional.empty());
        if (death.isPresent() || isClosing) {
            throw new UserException(
                    death.map(Throwable::getMessage).orElse("the node was stopped"), death.orElse(null));
        }
    }

    private synchronized void stopAllButTheRelay() {
        host().control().close();
        threads.stopAllBut(Baton.HOT_THREADS);
        closeAll(otherParts);
    }

    private void closeAll(Deque<AutoCloseable> parts) {
        while (!parts.isEmpty()) {
            CloseHelper.close(error -> log.warn("While stopping: {}", error.toString()), parts.pop());
        }
    }

    private long uptimeSeconds() {
        return TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNs);
    }

    private void announce(Host opened) {
        RelayStatus status = opened.hotPath().status();
        log.info("shredmesh {} runs as {} on {}", Version.current(), opened.identity(), status.path());
        if (!status.isTuned()) {
            log.warn(
                    "This host lacks epoll, vectors or Corretto's Ed25519, so the node takes the slower, portable path");
        }
        httpAddresses().forEach(address -> log.info("Status and metrics: http://{}/", Addresses.format(address)));
        HealthLog health = new HealthLog(log);
        health.onWarnings(opened.status().warnings());
        threads.everySecond(() -> {
            health.onWarnings(opened.status().warnings());
            RelayStatus.Verdict verdict = status.verdict();
            if (verdict.isReady() || uptimeSeconds() >= GRACE_SECONDS) {
                health.onSummary(verdict.isReady(), verdict.summary());
            }
        });
    }
}
