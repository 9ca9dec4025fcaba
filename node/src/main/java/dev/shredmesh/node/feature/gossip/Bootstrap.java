package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.gossip.cluster.EntrypointVote;
import dev.shredmesh.node.platform.settings.HostPort;
import dev.shredmesh.wire.leader.ClusterChanges;
import dev.shredmesh.wire.net.Addresses;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;

/**
 * Finds what gossip needs: the entrypoints' addresses, ours, and the shred version. It never gives up, so a node that
 * starts offline joins when it can; and it goes on asking, since each of these may change.
 */
final class Bootstrap implements Agent {
    private static final long FIRST_RETRY_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long LONGEST_RETRY_NS = TimeUnit.SECONDS.toNanos(10);
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(60);

    /** When shreds stop, the cluster may have restarted. It is asked soon, and less often as the silence lasts. */
    private static final long SHORTEST_SILENCE_NS = TimeUnit.SECONDS.toNanos(3);

    private final Map<HostPort, InetSocketAddress> resolved = new HashMap<>();
    private final ClusterSettings settings;
    private final Membership membership;
    private final EchoClient echo;
    private final ClusterChanges.Reader changed;
    private final LongSupplier liveSlot;
    private final NanoClock clock;
    private volatile List<String> problems = List.of();
    private long retryNs = FIRST_RETRY_NS;
    private long askedNs;
    private long waitNs;
    private long lastSlot = -1;
    private long lastSlotNs;

    /** {@code liveSlot} is that of the last shred that passed. */
    Bootstrap(
            ClusterSettings settings,
            Membership membership,
            EchoClient echo,
            ClusterChanges.Reader changed,
            LongSupplier liveSlot,
            NanoClock clock) {
        this.settings = settings;
        this.membership = membership;
        this.echo = echo;
        this.changed = changed;
        this.liveSlot = liveSlot;
        this.clock = clock;
        askedNs = clock.nanoTime();
        lastSlotNs = askedNs;
    }

    /** From any thread: sentences for the operator. */
    List<String> problems() {
        return problems;
    }

    @Override
    public int doWork() throws InterruptedException {
        if (!isDue()) {
            return 0;
        }
        List<String> found = new ArrayList<>();
        List<InetSocketAddress> addresses = resolve(found);
        membership.entrypoints(addresses);
        boolean isSettled = !addresses.isEmpty() && ask(addresses, found);
        askedNs = clock.nanoTime();
        waitNs = isSettled && resolved.size() == settings.entrypoints().size() ? REFRESH_NS : retryNs;
        retryNs = waitNs == REFRESH_NS ? FIRST_RETRY_NS : Math.min(2 * retryNs, LONGEST_RETRY_NS);
        problems = List.copyOf(found);
        return 1;
    }

    @Override
    public String roleName() {
        return "entrypoints";
    }

    private boolean isDue() {
        long nowNs = clock.nanoTime();
        long slot = liveSlot.getAsLong();
        if (slot != lastSlot) {
            lastSlot = slot;
            lastSlotNs = nowNs;
        }
        long silentNs = nowNs - lastSlotNs;
        long sinceAskedNs = nowNs - askedNs;
        return changed.poll()
                || sinceAskedNs >= waitNs
                || Math.min(silentNs, sinceAskedNs) >= Math.max(SHORTEST_SILENCE_NS, silentNs / 3);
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
        return settings.entrypoints().stream()
                .map(resolved::get)
                .filter(Objects::nonNull)
                .distinct()
                .toList();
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

    /** False if they are to be asked again soon. */
    private boolean ask(List<InetSocketAddress> addresses, List<String> found) throws InterruptedException {
        // What the operator set needs no answer.
        membership.follow(new EntrypointVote(0, List.of()));
        EchoClient.Result result = echo.ask(
                addresses.stream().filter(each -> !membership.isOwn(each)).toList());
        EntrypointVote vote = result.vote();
        membership.follow(vote);
        if (membership.shredVersion().isEmpty() || membership.ip().isEmpty()) {
            found.add("Gossip waits: no entrypoint answers IP echo over TCP: " + String.join(", ", result.failures())
                    + ". They are asked again; check " + ClusterSettings.ENTRYPOINT + ", or set both "
                    + ClusterSettings.PUBLIC_IP + " and SOF_SHRED_VERSION.");
            return false;
        }
        addDoubts(vote, found);
        return vote.shredVersion(EntrypointVote.NO_VERSION, false) != EntrypointVote.NO_VERSION
                || membership.hasPeers();
    }

    private void addDoubts(EntrypointVote vote, List<String> found) {
        int ours = membership.shredVersion().orElseThrow();
        int theirs = vote.shredVersion(ours, membership.hasPeers());
        if (theirs != ours) {
            found.add("SOF_SHRED_VERSION=" + ours + ", but the entrypoint's is " + theirs
                    + ", so its cluster ignores this node: unset it.");
        } else if (!vote.isUnanimous() && !vote.isDecided()) {
            found.add("The entrypoints disagree on the shred version, and " + ours
                    + " is used: take the stale ones out of " + ClusterSettings.ENTRYPOINT + ".");
        } else if (ours == EntrypointVote.NO_VERSION && !membership.hasPeers()) {
            found.add("No entrypoint knows its shred version yet, so they are asked again.");
        }
        InetAddress ip = membership.ip().orElseThrow();
        if (Addresses.isPrivate(ip) && !membership.traits().isPrivate()) {
            found.add("Gossip advertises the private address " + ip.getHostAddress()
                    + ", which a public cluster ignores: set " + ClusterSettings.PUBLIC_IP
                    + ", or SOF_ALLOW_PRIVATE_ADDRESSES=true for a test cluster.");
        }
    }
}
