package dev.shredmesh.transfer.link.pool;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.gossip.peer.Choice;
import dev.shredmesh.gossip.peer.Departure;
import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.gossip.peer.PeerPool;
import dev.shredmesh.gossip.peer.PoolSettings;
import dev.shredmesh.gossip.peer.Subnet;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The relays that a node knows. A {@link PeerPool} picks where to stay reserved; a dial may use any that is vouched for. */
public final class CarrierPool implements PacketHandler {
    public static final int MAX_CANDIDATES = 64;

    private static final Logger LOG = LoggerFactory.getLogger(CarrierPool.class);
    private static final String GOSSIP = "gossip";
    private static final long TICK_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long MAX_TTL_NS = TimeUnit.MINUTES.toNanos(10);
    private static final int MAX_DIALS = 2;
    private static final int FAILURES_TO_QUARANTINE = 3;

    private final Context context;
    private final PathSettings settings;
    private final Port port;
    private final Predicate<Pubkey> isNamed;
    private final CircuitListener listener;
    private final PeerPool pool;
    private final Map<Peer, Carrier> relays = new LinkedHashMap<>();
    /** For each relay and source, the one peer that said so; none if several did. */
    private final Map<Carrier, Map<String, Optional<Pubkey>>> tellers = new HashMap<>();

    private final EnumCounters<Choice> choices;
    private final EnumCounters<Departure> departures;
    private final Counter refusedAdverts;
    private boolean isTicking;

    /** A peer is named if the operator added it. */
    public CarrierPool(
            Context context, PathSettings settings, Port port, Predicate<Pubkey> isNamed, CircuitListener listener) {
        this.context = context;
        this.settings = settings;
        this.port = port;
        this.isNamed = isNamed;
        this.listener = listener;
        PoolSettings limits = new PoolSettings(
                settings.maxRelays(),
                MAX_CANDIDATES,
                MAX_DIALS,
                settings.minSources(),
                Duration.ofSeconds(1),
                FAILURES_TO_QUARANTINE,
                Duration.ofMinutes(10),
                Duration.ofMinutes(1),
                Duration.ofHours(1));
        this.pool = new PeerPool(limits, context.random(), new Decisions(), nowNs());
        Metrics metrics = context.metrics();
        choices = metrics.counters(
                "sof_circuit_pool_choices_total", "Relays chosen to reserve at", "reason", Choice.class);
        departures =
                metrics.counters("sof_circuit_pool_departures_total", "Relays given up", "reason", Departure.class);
        refusedAdverts = metrics.counter(
                "sof_circuit_pool_refused_adverts_total", "Relay adverts that were unusable, or found no room");
    }

    /** A relay that the operator configured. It needs no source. Call it again when its address changes. */
    public void pin(Pubkey key, InetSocketAddress address) {
        relay(pool.pin(key, address));
        pool.tick(nowNs());
    }

    /**
     * Takes word of a relay from a mesh peer. Tellers in one network are one source, since keys cost nothing.
     *
     * @param isInGossip whether gossip shows the mark for the relay's key at the same IP address: a second channel
     */
    public void offer(RelayAdvert advert, Pubkey teller, InetSocketAddress tellerAddress, boolean isInGossip) {
        long ttlNs = Math.min(MAX_TTL_NS, TimeUnit.SECONDS.toNanos(advert.ttlSeconds()));
        String source = Subnet.of(tellerAddress).toString();
        Peer known = pool.get(advert.relay());
        boolean isWanted = advert.isPublic()
                && (advert.capacity() > 0 || known != null)
                && Addresses.isUsable(advert.address(), settings.allowPrivate())
                && !advert.relay().equals(context.identity().pubkey())
                // Only the relay itself may move: else any teller could wipe out what the others have said.
                && (known == null || known.address().equals(advert.address()) || teller.equals(advert.relay()));
        if (!isWanted || !pool.offer(advert.relay(), advert.address(), source, ttlNs, nowNs())) {
            refusedAdverts.increment();
            return;
        }
        if (isInGossip) {
            pool.offer(advert.relay(), advert.address(), GOSSIP, ttlNs, nowNs());
        }
        Peer peer = requireNonNull(pool.get(advert.relay()));
        relay(peer).onAdvert(advert, ttlNs);
        Map<String, Optional<Pubkey>> said = tellers.computeIfAbsent(relay(peer), unused -> new HashMap<>());
        said.merge(source, Optional.of(teller), (first, next) -> first.equals(next) ? first : Optional.empty());
        said.keySet().retainAll(peer.sources());
    }

    /** Every relay that is known. */
    public List<Carrier> all() {
        return List.copyOf(relays.values());
    }

    public List<Carrier> reserved() {
        return relays.values().stream().filter(Carrier::isReserved).toList();
    }

    /**
     * The relays to try for a peer, best first. For a peer that nobody named, only those with room, and first those in
     * a network that carries no other such peer.
     */
    public List<Carrier> rank(Pubkey target, boolean isSelfChosen) {
        Set<Subnet> taken = new HashSet<>();
        for (Carrier relay : relays.values()) {
            if (isSelfChosen && relay.selfChosenPeersBesides(target) > 0) {
                taken.add(Subnet.of(relay.address()));
            }
        }
        Map<Carrier, Double> scores = new LinkedHashMap<>();
        for (Carrier relay : relays.values()) {
            if (isEligible(relay, target) && (!isSelfChosen || hasRoom(relay, target))) {
                scores.put(relay, relay.score());
            }
        }
        return scores.keySet().stream()
                .sorted(Comparator.comparing((Carrier relay) -> taken.contains(Subnet.of(relay.address())))
                        .thenComparing(relay -> -requireNonNull(scores.get(relay))))
                .toList();
    }

    public void close() {
        relays.values().forEach(Carrier::release);
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        for (Carrier relay : relays.values()) {
            if (relay.owns(id)) {
                return relay.onPacket(from, type, body);
            }
        }
        return false;
    }

    CircuitListener listener() {
        return listener;
    }

    boolean isNamed(Pubkey peer) {
        return isNamed.test(peer);
    }

    /** Whether the relay may carry this peer, which nobody named. */
    public boolean hasRoom(Carrier relay, Pubkey selfChosen) {
        return relay.selfChosenPeersBesides(selfChosen) < settings.maxPeersPerRelay();
    }

    void onReserved(Carrier relay) {
        pool.onConnected(relay.peer, true, nowNs());
    }

    void onFailure(Carrier relay, Cause cause) {
        if (cause == Cause.FULL) {
            pool.onBusy(relay.peer, nowNs());
        } else {
            pool.onFailure(relay.peer, nowNs());
        }
    }

    /** The target's own word is no source for the way to it. */
    private boolean isEligible(Carrier relay, Pubkey target) {
        Map<String, Optional<Pubkey>> said = tellers.getOrDefault(relay, Map.of());
        long sources = relay.peer.sources().stream()
                .filter(source -> !Optional.of(target).equals(said.get(source)))
                .count();
        boolean isVouchedFor = sources >= settings.minSources() && relay.peer.state() != Peer.State.QUARANTINED;
        return !relay.key().equals(target) && isCurrent(relay) && (relay.peer.isPinned() || isVouchedFor);
    }

    private boolean isCurrent(Carrier relay) {
        return relay.peer.equals(pool.get(relay.key()));
    }

    private Carrier relay(Peer peer) {
        if (!isTicking) {
            isTicking = true;
            context.loop().schedule(TICK_NS, this::tick);
        }
        if (!relays.containsKey(peer)) {
            sweep();
        }
        return relays.computeIfAbsent(peer, unused -> new Carrier(this, context, port, peer));
    }

    private void tick() {
        pool.tick(nowNs());
        sweep();
        isTicking = !relays.isEmpty();
        if (isTicking) {
            context.loop().schedule(TICK_NS, this::tick);
        }
    }

    /** A relay that the pool has let go is kept until its last circuit ends. */
    private void sweep() {
        relays.values().removeIf(relay -> {
            Peer.State state = relay.peer.state();
            boolean isChosen = state == Peer.State.ACTIVE || state == Peer.State.DIALING;
            return !isChosen && relay.releaseIfIdle() && !isCurrent(relay);
        });
        tellers.keySet().removeIf(relay -> !relays.containsKey(relay.peer));
    }

    private long nowNs() {
        return context.loop().nowNs();
    }

    private final class Decisions implements PeerPool.Listener {
        @Override
        public void onChosen(Peer peer, Choice reason) {
            choices.increment(reason);
            log(peer, "chose", reason);
            Carrier relay = relay(peer);
            relay.reserve();
            if (relay.isReserved()) {
                onReserved(relay);
            }
        }

        @Override
        public void onDropped(Peer peer, Departure reason) {
            departures.increment(reason);
            log(peer, "dropped", reason);
        }

        /** A configured relay that is down is chosen again every few seconds, which is no news. */
        private void log(Peer peer, String what, Enum<?> reason) {
            if (!peer.isPinned() || relay(peer).status().failure() == null) {
                LOG.info(
                        "{} relay {}: {}, sources {}",
                        what,
                        peer,
                        Metrics.labelOf(reason),
                        peer.sources().size());
            }
        }
    }
}
