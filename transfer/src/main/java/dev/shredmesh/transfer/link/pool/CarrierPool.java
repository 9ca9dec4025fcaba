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

/** The carriers that a node knows. A {@link PeerPool} picks where to stay reserved; a dial may use any that is vouched for. */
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
    private final Map<Peer, Carrier> carriers = new LinkedHashMap<>();
    /** For each carrier and source, the one peer that said so; none if several did. */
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
                settings.maxCarriers(),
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

    /** A carrier that the operator configured. It needs no source. Call it again when its address changes. */
    public void pin(Pubkey key, InetSocketAddress address) {
        carrier(pool.pin(key, address));
        pool.tick(nowNs());
    }

    /**
     * Takes word of a carrier from a mesh peer. Tellers in one network are one source, since keys cost nothing.
     *
     * @param isInGossip whether gossip shows the mark for the carrier's key at the same IP address: a second channel
     */
    public void offer(RelayAdvert advert, Pubkey teller, InetSocketAddress tellerAddress, boolean isInGossip) {
        long ttlNs = Math.min(MAX_TTL_NS, TimeUnit.SECONDS.toNanos(advert.ttlSeconds()));
        String source = Subnet.of(tellerAddress).toString();
        Peer known = pool.get(advert.relay());
        boolean isWanted = advert.isPublic()
                && (advert.capacity() > 0 || known != null)
                && Addresses.isUsable(advert.address(), settings.allowPrivate())
                && !advert.relay().equals(context.identity().pubkey())
                // Only the carrier itself may move: else any teller could wipe out what the others have said.
                && (known == null || known.address().equals(advert.address()) || teller.equals(advert.relay()));
        if (!isWanted || !pool.offer(advert.relay(), advert.address(), source, ttlNs, nowNs())) {
            refusedAdverts.increment();
            return;
        }
        if (isInGossip) {
            pool.offer(advert.relay(), advert.address(), GOSSIP, ttlNs, nowNs());
        }
        Peer peer = requireNonNull(pool.get(advert.relay()));
        carrier(peer).onAdvert(advert, ttlNs);
        Map<String, Optional<Pubkey>> said = tellers.computeIfAbsent(carrier(peer), unused -> new HashMap<>());
        said.merge(source, Optional.of(teller), (first, next) -> first.equals(next) ? first : Optional.empty());
        said.keySet().retainAll(peer.sources());
    }

    /** Every carrier that is known. */
    public List<Carrier> all() {
        return List.copyOf(carriers.values());
    }

    public List<Carrier> reserved() {
        return carriers.values().stream().filter(Carrier::isReserved).toList();
    }

    /**
     * The carriers to try for a peer, best first. For a peer that nobody named, only those with room, and first those in
     * a network that carries no other such peer.
     */
    public List<Carrier> rank(Pubkey target, boolean isSelfChosen) {
        Set<Subnet> taken = new HashSet<>();
        for (Carrier carrier : carriers.values()) {
            if (isSelfChosen && carrier.selfChosenPeersBesides(target) > 0) {
                taken.add(Subnet.of(carrier.address()));
            }
        }
        Map<Carrier, Double> scores = new LinkedHashMap<>();
        for (Carrier carrier : carriers.values()) {
            if (isEligible(carrier, target) && (!isSelfChosen || hasRoom(carrier, target))) {
                scores.put(carrier, carrier.score());
            }
        }
        return scores.keySet().stream()
                .sorted(Comparator.comparing((Carrier carrier) -> taken.contains(Subnet.of(carrier.address())))
                        .thenComparing(carrier -> -requireNonNull(scores.get(carrier))))
                .toList();
    }

    public void close() {
        carriers.values().forEach(Carrier::release);
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        for (Carrier carrier : carriers.values()) {
            if (carrier.owns(id)) {
                return carrier.onPacket(from, type, body);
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

    /** Whether the carrier may carry this peer, which nobody named. */
    public boolean hasRoom(Carrier carrier, Pubkey selfChosen) {
        return carrier.selfChosenPeersBesides(selfChosen) < settings.maxPeersPerCarrier();
    }

    void onReserved(Carrier carrier) {
        pool.onConnected(carrier.peer, true, nowNs());
    }

    void onFailure(Carrier carrier, Cause cause) {
        if (cause == Cause.FULL) {
            pool.onBusy(carrier.peer, nowNs());
        } else {
            pool.onFailure(carrier.peer, nowNs());
        }
    }

    /** The target's own word is no source for the way to it. */
    private boolean isEligible(Carrier carrier, Pubkey target) {
        Map<String, Optional<Pubkey>> said = tellers.getOrDefault(carrier, Map.of());
        long sources = carrier.peer.sources().stream()
                .filter(source -> !Optional.of(target).equals(said.get(source)))
                .count();
        boolean isVouchedFor = sources >= settings.minSources() && carrier.peer.state() != Peer.State.QUARANTINED;
        return !carrier.key().equals(target) && isCurrent(carrier) && (carrier.peer.isPinned() || isVouchedFor);
    }

    private boolean isCurrent(Carrier carrier) {
        return carrier.peer.equals(pool.get(carrier.key()));
    }

    private Carrier carrier(Peer peer) {
        if (!isTicking) {
            isTicking = true;
            context.loop().schedule(TICK_NS, this::tick);
        }
        if (!carriers.containsKey(peer)) {
            sweep();
        }
        return carriers.computeIfAbsent(peer, unused -> new Carrier(this, context, port, peer));
    }

    private void tick() {
        pool.tick(nowNs());
        sweep();
        isTicking = !carriers.isEmpty();
        if (isTicking) {
            context.loop().schedule(TICK_NS, this::tick);
        }
    }

    /** A carrier that the pool has let go is kept until its last circuit ends. */
    private void sweep() {
        carriers.values().removeIf(carrier -> {
            Peer.State state = carrier.peer.state();
            boolean isChosen = state == Peer.State.ACTIVE || state == Peer.State.DIALING;
            return !isChosen && carrier.releaseIfIdle() && !isCurrent(carrier);
        });
        tellers.keySet().removeIf(carrier -> !carriers.containsKey(carrier.peer));
    }

    private long nowNs() {
        return context.loop().nowNs();
    }

    private final class Decisions implements PeerPool.Listener {
        @Override
        public void onChosen(Peer peer, Choice reason) {
            choices.increment(reason);
            log(peer, "chose", reason);
            Carrier carrier = carrier(peer);
            carrier.reserve();
            if (carrier.isReserved()) {
                onReserved(carrier);
            }
        }

        @Override
        public void onDropped(Peer peer, Departure reason) {
            departures.increment(reason);
            log(peer, "dropped", reason);
        }

        /** A configured carrier that is down is chosen again every few seconds, which is no news. */
        private void log(Peer peer, String what, Enum<?> reason) {
            if (!peer.isPinned() || carrier(peer).status().failure() == null) {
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
