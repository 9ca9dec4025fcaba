package dev.shredmesh.node.feature.gossip;

import static dev.shredmesh.gossip.cluster.EntrypointVote.NO_VERSION;

import dev.shredmesh.gossip.cluster.Advert;
import dev.shredmesh.gossip.cluster.ClusterTraits;
import dev.shredmesh.gossip.cluster.EntrypointVote;
import dev.shredmesh.gossip.cluster.GossipNode;
import dev.shredmesh.gossip.codec.SocketKind;
import dev.shredmesh.node.feature.leader.LeaderService;
import dev.shredmesh.wire.leader.ClusterChanges;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What this node is to its cluster: address, ports and shred version. What the operator set wins over what is learned. */
final class Membership {
    private final Logger log = LoggerFactory.getLogger(GossipService.class);
    private final Map<SocketKind, Integer> ports = new EnumMap<>(SocketKind.class);
    private final ClusterSettings settings;
    private final LeaderService leaders;
    private volatile @Nullable GossipNode node;
    private volatile Optional<InetAddress> ip;
    private volatile OptionalInt shredVersion = OptionalInt.empty();
    private volatile ClusterTraits traits = ClusterTraits.PUBLIC;
    private IntConsumer onShredVersion = version -> {};
    private boolean isVersionFixed;
    private @Nullable Advert advert;

    Membership(ClusterSettings settings, LeaderService leaders) {
        this.settings = settings;
        this.leaders = leaders;
        ip = settings.publicIp().map(InetAddress.class::cast);
    }

    /** The first node of a cluster has nobody to ask, so it does without a version that it was not given. */
    synchronized void attach(GossipNode gossip, int givenVersion, IntConsumer listener) {
        node = gossip;
        onShredVersion = listener;
        isVersionFixed = givenVersion != NO_VERSION || settings.entrypoints().isEmpty();
        shredVersion = isVersionFixed ? OptionalInt.of(givenVersion) : OptionalInt.empty();
    }

    Optional<InetAddress> ip() {
        return ip;
    }

    OptionalInt shredVersion() {
        return shredVersion;
    }

    ClusterTraits traits() {
        return traits;
    }

    boolean hasPeers() {
        GossipNode running = node;
        return running != null && !running.view().peers().isEmpty();
    }

    /** All nodes of a cluster may share one list of entrypoints, and our own answer is no news. */
    synchronized boolean isOwn(InetSocketAddress address) {
        return ip.equals(Optional.of(address.getAddress()))
                && Integer.valueOf(address.getPort()).equals(ports.get(SocketKind.GOSSIP));
    }

    synchronized void entrypoints(List<InetSocketAddress> addresses) {
        if (node != null) {
            node.entrypoints(addresses);
        }
    }

    synchronized void advertise(SocketKind kind, int port) {
        ports.put(kind, port);
        refresh();
    }

    /** Joins as soon as the address and the version are known, and again when either changes. */
    synchronized void follow(EntrypointVote vote) {
        if (settings.publicIp().isEmpty()) {
            ip = vote.ip(ip, hasPeers());
        }
        if (!isVersionFixed && !vote.replies().isEmpty()) {
            adopt(vote.shredVersion(shredVersion.orElse(NO_VERSION), hasPeers()));
        }
        if (ip.isEmpty() || shredVersion.isEmpty()) {
            return;
        }
        Advert old = advert;
        Advert fresh = new Advert((Inet4Address) ip.get(), shredVersion.getAsInt(), ports);
        advert = fresh;
        refresh();
        if (!fresh.equals(old)) {
            log.info(
                    "Gossip starts at {}:{} with shred version {}",
                    fresh.ip().getHostAddress(),
                    ports.get(SocketKind.GOSSIP),
                    fresh.shredVersion());
        }
    }

    /** Tells gossip the ports and the cluster's traits, for which RPC may have told the genesis meanwhile. */
    synchronized void refresh() {
        if (node == null || advert == null) {
            return;
        }
        advert = new Advert(advert.ip(), advert.shredVersion(), ports);
        ClusterTraits seen = ClusterTraits.of(advert.ip(), leaders.genesisHash());
        traits = new ClusterTraits(
                settings.allowsPrivate().orElse(seen.isPrivate()),
                settings.isDevelopment().map(is -> !is).orElse(seen.dedupesTvu()));
        node.assume(traits);
        node.join(advert);
    }

    private void adopt(int version) {
        int old = shredVersion.orElse(NO_VERSION);
        shredVersion = OptionalInt.of(version);
        if (version == old) {
            return;
        }
        if (old != NO_VERSION) {
            log.warn("The cluster has restarted: its shred version was {}, and is now {}", old, version);
            leaders.clusterChanges().onSign(ClusterChanges.Sign.SHRED_VERSION, System.nanoTime());
        }
        onShredVersion.accept(version);
    }
}
