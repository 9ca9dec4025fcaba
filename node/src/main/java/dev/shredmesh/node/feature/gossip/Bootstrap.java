package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.codec.IpEcho;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.wire.net.Addresses;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import org.agrona.concurrent.Agent;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds what gossip needs before it can start: the entrypoints' addresses, ours, and the shred version. It never gives
 * up, so a node that starts offline joins when it can. It goes on looking up the names, whose addresses may change.
 */
final class Bootstrap implements Agent {
    private static final long FIRST_RETRY_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long LONGEST_RETRY_NS = TimeUnit.SECONDS.toNanos(10);
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(60);

    private final Logger log = LoggerFactory.getLogger(Bootstrap.class);
    private final Map<HostPort, InetSocketAddress> resolved = new LinkedHashMap<>();
    private final ClusterSettings settings;
    private final Optional<Integer> shredVersion;
    private final EchoClient echo;
    private final Consumer<List<InetSocketAddress>> onEntrypoints;
    private final ObjIntConsumer<Inet4Address> onJoin;
    private volatile List<String> problems = List.of();
    private List<String> doubts = List.of();
    private boolean hasJoined;
    private long retryNs = FIRST_RETRY_NS;
    private long dueNs = System.nanoTime();

    /** {@code onJoin} hears our address and the shred version once, after the first entrypoints. */
    Bootstrap(
            ClusterSettings settings,
            Optional<Integer> shredVersion,
            EchoClient echo,
            Consumer<List<InetSocketAddress>> onEntrypoints,
            ObjIntConsumer<Inet4Address> onJoin) {
        this.settings = settings;
        this.shredVersion = shredVersion;
        this.echo = echo;
        this.onEntrypoints = onEntrypoints;
        this.onJoin = onJoin;
    }

    /** From any thread: sentences for the operator. */
    List<String> problems() {
        return problems;
    }

    @Override
    public int doWork() throws InterruptedException {
        if (System.nanoTime() - dueNs < 0) {
            return 0;
        }
        List<String> found = new ArrayList<>();
        List<InetSocketAddress> addresses = resolve(found);
        onEntrypoints.accept(addresses);
        if (!hasJoined && !addresses.isEmpty()) {
            join(addresses, found);
        }
        dueNs = System.nanoTime() + (found.isEmpty() ? REFRESH_NS : retryNs);
        retryNs = Math.min(2 * retryNs, LONGEST_RETRY_NS);
        found.addAll(doubts);
        found.stream().filter(problem -> !problems.contains(problem)).forEach(log::warn);
        problems = List.copyOf(found);
        return 1;
    }

    @Override
    public String roleName() {
        return "entrypoints";
    }

    /** A name that stops resolving keeps its last address. */
    private List<InetSocketAddress> resolve(List<String> found) {
        for (HostPort name : settings.entrypoints()) {
            Optional<InetAddress> ip = lookUp(name.host());
            ip.ifPresent(address -> resolved.put(name, new InetSocketAddress(address, name.port())));
            if (!resolved.containsKey(name)) {
                found.add(ClusterSettings.ENTRYPOINT + ": " + name + " has no IPv4 address, and is looked up again.");
            }
        }
        return resolved.values().stream().distinct().toList();
    }

    private static Optional<InetAddress> lookUp(String host) {
        try {
            return Arrays.stream(InetAddress.getAllByName(host))
                    .filter(Inet4Address.class::isInstance)
                    .findFirst();
        } catch (UnknownHostException e) {
            return Optional.empty();
        }
    }

    /** What the operator set wins, and then IP echo is asked only once, to check it. */
    private void join(List<InetSocketAddress> addresses, List<String> found) throws InterruptedException {
        if (settings.publicIp().isPresent() && shredVersion.isPresent()) {
            hasJoined = true;
            onJoin.accept(settings.publicIp().get(), shredVersion.get());
        }
        EchoClient.Result result = echo.askAny(addresses);
        IpEcho.Reply reply = result.reply();
        if (reply != null) {
            Inet4Address ip = settings.publicIp().orElse((Inet4Address) reply.ip());
            doubts = doubtsAbout(ip, reply);
            if (!hasJoined) {
                hasJoined = true;
                onJoin.accept(ip, shredVersion.orElse(reply.shredVersion()));
            }
        } else if (!hasJoined) {
            found.add("Gossip waits: no entrypoint answers IP echo over TCP: " + String.join(", ", result.failures())
                    + ". They are asked again; check " + ClusterSettings.ENTRYPOINT + ", or set both "
                    + ClusterSettings.PUBLIC_IP + " and SOF_SHRED_VERSION.");
        }
    }

    private List<String> doubtsAbout(Inet4Address ip, IpEcho.Reply reply) {
        List<String> sentences = new ArrayList<>();
        shredVersion
                .filter(version -> version != reply.shredVersion())
                .ifPresent(version -> sentences.add("SOF_SHRED_VERSION=" + version + ", but the entrypoint's is "
                        + reply.shredVersion() + ", so its cluster ignores this node: unset it."));
        if (Addresses.isPrivate(ip) && !settings.gossip().allowPrivate()) {
            sentences.add("Gossip advertises the private address " + ip.getHostAddress()
                    + ", which a public cluster ignores: set " + ClusterSettings.PUBLIC_IP
                    + ", or SOF_ALLOW_PRIVATE_ADDRESSES=true for a test cluster.");
        }
        return sentences;
    }
}
