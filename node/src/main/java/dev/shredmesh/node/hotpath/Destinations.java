package dev.shredmesh.node.hotpath;

import dev.shredmesh.node.platform.net.Network;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.node.platform.settings.Reloads;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Endpoint;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Who gets every shred: those whom the operator lists, and those whom discovery finds. Any thread may replace either list
 * while the relay runs. The change falls between two batches, and a destination that stays keeps its socket and counts, so
 * it misses nothing and gets nothing twice. Two names of one address are sent one copy.
 */
public final class Destinations implements AutoCloseable {
    private static final long LOOKUP_WAIT_MS = 2000;

    /** The label under which the counts of former destinations stay, so that totals never fall and series never pile up. */
    private static final String REMOVED = "removed";

    private final Forwarder forwarder;
    private final Network network;
    private final NameResolver resolver;
    private final Destination removed;
    private Map<HostPort, Destination> current = new LinkedHashMap<>();
    private ForwardSettings listed = ForwardSettings.NOWHERE;
    private List<HostPort> discovered = List.of();
    private volatile int[] ownPorts = {};
    private boolean isClosed;

    /**
     * What the settings do not tell, as {@code HOST:PORT}.
     *
     * @param resolved the last address of each name
     */
    public record Learned(List<String> discovered, Map<String, String> resolved) {}

    Destinations(Forwarder forwarder, Network network, NameResolver resolver, Metrics metrics) {
        this.forwarder = forwarder;
        this.network = network;
        this.resolver = resolver;
        this.removed = new Destination(new HostPort(REMOVED, 0), network);
        publish(metrics, "sent", "Shreds sent to a destination.", destination -> destination.sent);
        publish(
                metrics,
                "failed",
                "Shreds that a destination missed: its name did not resolve, its socket was full, or the kernel refused.",
                destination -> destination.failed);
    }

    /** Does not wait for names: each is served from when it resolves. */
    void open(ForwardSettings settings) {
        change(settings).apply();
    }

    /** New names are first given two seconds to resolve, since one may stand for an address that is being served. */
    Reloads.Change prepare(ForwardSettings settings) {
        Reloads.Change change = change(settings);
        CompletableFuture.allOf(lookUp(settings.destinations()))
                .completeOnTimeout(null, LOOKUP_WAIT_MS, TimeUnit.MILLISECONDS)
                .join();
        return change;
    }

    /** Takes discovery's new list, of addresses. */
    public synchronized void discovered(List<HostPort> addresses) {
        discovered = List.copyOf(addresses);
        reroute();
    }

    public synchronized List<HostPort> discovered() {
        return discovered;
    }

    /** For the node that takes over. */
    public synchronized Learned learned() {
        Map<String, String> resolved = new HashMap<>();
        for (HostPort name : listed.destinations()) {
            resolver.addressOf(name)
                    .filter(address -> !name.isLiteral())
                    .ifPresent(address ->
                            resolved.put(name.toString(), Endpoint.of(address).toString()));
        }
        return new Learned(discovered.stream().map(HostPort::toString).toList(), resolved);
    }

    /** Serves those that the old node did, until discovery and the name service answer. */
    public synchronized void inherit(Learned learned) throws IOException {
        for (HostPort name : listed.destinations()) {
            String address = learned.resolved.get(name.toString());
            if (address != null) {
                resolver.assume(name, HostPort.parse(address).resolve());
            }
        }
        discovered(learned.discovered.stream().map(HostPort::parse).toList());
    }

    /** Each second: looks up the names that are due, and follows the interface of multicast groups. */
    synchronized void refresh() {
        lookUp(listed.destinations());
        if (current.values().stream().allMatch(Destination::isSettled)) {
            notePorts(Stream.of());
        } else {
            reroute();
        }
    }

    /** From the relay thread: whether a destination is sent to from this port, or was a moment ago. */
    boolean isOwnPort(int port) {
        return Arrays.binarySearch(ownPorts, port) >= 0;
    }

    synchronized boolean isEmpty() {
        return current.isEmpty();
    }

    /** Every shred sent since the start, to former destinations too. */
    synchronized long sent() {
        return removed.sent.get()
                + current.values().stream().mapToLong(each -> each.sent.get()).sum();
    }

    synchronized List<Destination.Report> report() {
        return current.values().stream().map(Destination::report).toList();
    }

    synchronized List<String> warnings() {
        return current.values().stream()
                .flatMap(destination -> destination.warning().stream())
                .toList();
    }

    @Override
    public synchronized void close() {
        isClosed = true;
        reroute();
    }

    /** Opens the sockets of new addresses now, so that one that cannot be had refuses the change. */
    private synchronized Reloads.Change change(ForwardSettings settings) {
        Map<HostPort, Destination> opened = new HashMap<>();
        Reloads.Change change = new Reloads.Change() {
            @Override
            public void apply() {
                list(settings, opened);
            }

            @Override
            public void discard() {
                opened.values().forEach(Destination::close);
            }
        };
        for (HostPort name : settings.destinations()) {
            try {
                if (name.isLiteral() && !current.containsKey(name)) {
                    opened.computeIfAbsent(name, this::newDestination).socketFor(name.resolve());
                }
            } catch (IOException e) {
                change.discard();
                throw UserException.of("SOF_FORWARD_TO=" + name, e);
            }
        }
        return change;
    }

    private synchronized void list(ForwardSettings settings, Map<HostPort, Destination> opened) {
        opened.forEach((name, destination) -> {
            if (current.putIfAbsent(name, destination) != null) {
                destination.close();
            }
        });
        listed = settings;
        reroute();
        lookUp(listed.destinations());
    }

    private CompletableFuture<?>[] lookUp(List<HostPort> names) {
        return names.stream()
                .filter(name -> !name.isLiteral())
                .map(name -> resolver.refresh(name, this::reroute))
                .toArray(CompletableFuture<?>[]::new);
    }

    private synchronized void reroute() {
        Map<HostPort, Destination> former = current;
        current = new LinkedHashMap<>();
        if (!isClosed) {
            Stream.concat(listed.destinations().stream(), discovered.stream())
                    .distinct()
                    .forEach(name ->
                            current.put(name, former.containsKey(name) ? former.remove(name) : newDestination(name)));
        }
        Set<InetSocketAddress> served = new HashSet<>();
        List<Destination.Route> routes = current.values().stream()
                .filter(destination -> follow(destination).map(served::add).orElse(true))
                .map(Destination::route)
                .toList();
        notePorts(former.values().stream());
        forwarder.routes(routes);
        former.values().forEach(this::retire);
    }

    private Optional<InetSocketAddress> follow(Destination destination) {
        Optional<InetSocketAddress> address = resolver.addressOf(destination.name);
        address.ifPresent(known -> destination.routeTo(known, listed));
        return address;
    }

    private void notePorts(Stream<Destination> leaving) {
        ownPorts = Stream.concat(current.values().stream(), leaving)
                .flatMapToInt(Destination::localPorts)
                .sorted()
                .toArray();
    }

    private Destination newDestination(HostPort name) {
        return new Destination(name, network);
    }

    private void retire(Destination destination) {
        destination.close();
        resolver.forget(destination.name);
        removed.sent.add(destination.sent.get());
        removed.failed.add(destination.failed.get());
    }

    private void publish(Metrics metrics, String what, String help, Function<Destination, Counter> counter) {
        metrics.family("sof_forward_" + what + "_packets_total", help, Metrics.Kind.COUNTER, samples -> {
            synchronized (this) {
                current.forEach((name, destination) ->
                        samples.add((double) counter.apply(destination).get(), "destination", name.toString()));
                if (counter.apply(removed).get() > 0) {
                    samples.add((double) counter.apply(removed).get(), "destination", REMOVED);
                }
            }
        });
    }
}
