package dev.shredmesh.node.host;

import dev.shredmesh.node.platform.settings.PeerAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.SleepingMillisIdleStrategy;

/** The addresses of peers that a setting names. Host names are looked up on a thread of their own, again and again. */
public final class NamedPeers implements Agent {
    private static final long REFRESH_NS = TimeUnit.SECONDS.toNanos(30);
    private static final long RETRY_NS = TimeUnit.SECONDS.toNanos(2);

    private final String setting;
    private final List<PeerAddress> peers;
    private volatile Map<PeerAddress, InetSocketAddress> addresses = Map.of();
    private volatile List<String> warnings = List.of();
    private long dueNs = System.nanoTime();

    private NamedPeers(String setting, List<PeerAddress> peers) {
        this.setting = setting;
        this.peers = peers;
    }

    public static NamedPeers open(String setting, List<PeerAddress> peers, Host host) {
        NamedPeers named = new NamedPeers(setting, peers);
        if (peers.stream().allMatch(peer -> peer.address().isLiteral())) {
            named.doWork();
        } else {
            host.threads().addBlocking(named, new SleepingMillisIdleStrategy(1000));
            host.status().warnings(() -> named.warnings);
        }
        return named;
    }

    /** From any thread: those that have resolved, in order. It is the same instance until an address changes. */
    public Map<PeerAddress, InetSocketAddress> addresses() {
        return addresses;
    }

    @Override
    public int doWork() {
        if (System.nanoTime() - dueNs < 0) {
            return 0;
        }
        Map<PeerAddress, InetSocketAddress> found = new LinkedHashMap<>(addresses);
        List<String> failures = new ArrayList<>();
        for (PeerAddress peer : peers) {
            try {
                found.put(peer, peer.address().resolve());
            } catch (UnknownHostException e) {
                failures.add(setting + ": " + peer.address().host() + " does not resolve, and is tried again.");
            }
        }
        if (!found.equals(addresses)) {
            addresses = Collections.unmodifiableMap(found);
        }
        warnings = List.copyOf(failures);
        dueNs = System.nanoTime() + (failures.isEmpty() ? REFRESH_NS : RETRY_NS);
        return 1;
    }

    @Override
    public String roleName() {
        return "peer-resolver";
    }
}
