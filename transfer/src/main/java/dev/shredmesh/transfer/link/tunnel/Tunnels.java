package dev.shredmesh.transfer.link.tunnel;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketHandler;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.transfer.link.pool.CarrierPool;
import dev.shredmesh.transfer.link.pool.CircuitListener;
import dev.shredmesh.transfer.link.pool.PathSettings;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.rate.TokenBucket;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The transfer port: every tunnel of one node, its carriers, and who may dial in. */
public final class Tunnels implements PacketHandler {
    static final Duration UPGRADE_COOLDOWN = Duration.ofSeconds(30);

    private static final Logger LOG = LoggerFactory.getLogger(Tunnels.class);
    private static final int MAX_INBOUND_PUBLIC = 256;
    private static final int MAX_STRANGERS = 8;
    private static final int MAX_PER_PEER = 4;
    private static final int MAX_UNCLAIMED = 16;
    private static final int HANDSHAKES_PER_SEC = 50;
    private static final int ANSWERS_PER_SEC = 500;
    /** A QUIC handshake begins with a long header, in a datagram that is padded to this. */
    private static final int FIRST_DATAGRAM_BYTES = 1200;

    final Context context;
    final PathSettings settings;
    final Port port;
    final Surroundings surroundings;
    final CarrierPool pool;
    final Failures failures;
    final Cooldowns upgradeCooldowns = new Cooldowns(UPGRADE_COOLDOWN);
    final Cooldowns directLosses = new Cooldowns(UPGRADE_COOLDOWN);
    final EnumCounters<PunchOutcome> upgrades;
    final EnumCounters<PunchOutcome> meshUpgrades;

    private final Function<Tunnel, TunnelUser> acceptor;
    private final Long2ObjectHashMap<Tunnel> byId = new Long2ObjectHashMap<>();
    private final Set<Tunnel> oldestFirst = new LinkedHashSet<>();
    private final Reflector reflector;
    private final TokenBucket handshakes;
    private final TokenBucket answers;
    private final EnumCounters<Reason> choices;
    private final EnumCounters<Cause> closures;
    private volatile int count;

    /**
     * Whom to dial.
     *
     * @param address where the operator said that the peer listens
     * @param isSelfChosen whether the node picked the peer, and not the operator
     */
    public record Call(Pubkey peer, @Nullable InetSocketAddress address, boolean isSelfChosen) {}

    /** Why a path was taken. */
    enum Reason {
        ADDRESS,
        RANKING,
        PREFLIGHT,
        FAILOVER
    }

    /** The acceptor makes the user of each inbound tunnel, when its first datagram comes. */
    public Tunnels(
            Context context,
            PathSettings settings,
            Port port,
            Surroundings surroundings,
            Function<Tunnel, TunnelUser> acceptor) {
        this.context = context;
        this.settings = settings;
        this.port = port;
        this.surroundings = surroundings;
        this.acceptor = acceptor;
        this.pool = new CarrierPool(context, settings, port, surroundings::isAdded, new Circuits());
        this.failures = new Failures(context.identity().pubkey(), surroundings);
        this.reflector = new Reflector(context.loop(), port, null);
        this.handshakes = new TokenBucket(
                HANDSHAKES_PER_SEC, HANDSHAKES_PER_SEC, context.loop().nowNs());
        this.answers =
                new TokenBucket(ANSWERS_PER_SEC, ANSWERS_PER_SEC, context.loop().nowNs());
        Metrics metrics = context.metrics();
        upgrades = metrics.counters(
                "sof_link_upgrades_total",
                "Rounds of hole punching from the transfer socket",
                "outcome",
                PunchOutcome.class);
        meshUpgrades = metrics.counters(
                "sof_link_mesh_upgrades_total",
                "Rounds of hole punching from the mesh socket",
                "outcome",
                PunchOutcome.class);
        choices = metrics.counters("sof_link_path_choices_total", "Paths that a dial chose", "reason", Reason.class);
        closures = metrics.counters(
                "sof_link_closed_total", "Connections that were refused or ended", "cause", Cause.class);
        metrics.gauge("sof_link_connections", "Connections to peers, those being made included", () -> count);
    }

    public CarrierPool pool() {
        return pool;
    }

    /** The user hears {@link TunnelUser#onPath} or {@link TunnelUser#onClosed}, later. */
    public <U extends TunnelUser> U dial(Call call, Function<Tunnel, U> newUser) {
        Tunnel tunnel = add(new Tunnel(this, context.random().nextLong(), call.peer(), call));
        U user = newUser.apply(tunnel);
        tunnel.start(user);
        return user;
    }

    public List<Tunnel.Status> status() {
        return oldestFirst.stream().flatMap(tunnel -> tunnel.status().stream()).toList();
    }

    /** Whether two ports of carriers see the transfer socket at one IP address but different ports. */
    public boolean isBehindSymmetricNat() {
        List<InetSocketAddress> observed = observed();
        return observed.stream().map(InetSocketAddress::getAddress).distinct().count() < observed.size();
    }

    public LinkFailure failure(Cause cause, Pubkey peer) {
        return failures.of(cause, peer);
    }

    public void close() {
        List.copyOf(oldestFirst).forEach(tunnel -> tunnel.close(Cause.ENDED));
        pool.close();
    }

    @Override
    public boolean onPacket(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        return switch (type) {
            case DATA, PROBE, PROBE_ACK, RESET, KNOCK_ACK, PUNCH, PUNCH_ACK -> {
                Tunnel tunnel = byId.get(id);
                yield tunnel != null ? tunnel.onPacket(from, type, body) : onUnknown(from, type, id, body);
            }
            case KNOCK -> {
                boolean isForUs =
                        Packets.readKey(body).equals(context.identity().pubkey());
                yield answer(from, PacketType.KNOCK_ACK, id, Packets.body().writeBoolean(isForUs));
            }
            case OBSERVE -> reflector.onPacket(from, type, id, body);
            default -> pool.onPacket(from, type, id, body);
        };
    }

    Loop loop() {
        return context.loop();
    }

    TunnelUser accept(Tunnel tunnel) {
        return acceptor.apply(tunnel);
    }

    /**
     * Why a peer may not dial in, or null. A peer that was not added may come only through a carrier, to punch for the
     * mesh, and gives up its place to one that was.
     */
    @Nullable
    Cause admit(@Nullable Tunnel asking, Pubkey peer, boolean isRelayed) {
        boolean isAdded = surroundings.isAdded(peer);
        if (!isAdded && !isRelayed) {
            return Cause.NOT_ADDED;
        }
        Map<Pubkey, List<Tunnel>> inbound = new LinkedHashMap<>();
        for (Tunnel tunnel : oldestFirst) {
            if (!tunnel.isInitiator && tunnel.isClaimed() && !tunnel.equals(asking)) {
                inbound.computeIfAbsent(tunnel.peer(), unused -> new ArrayList<>())
                        .add(tunnel);
            }
        }
        List<Tunnel> own = inbound.get(peer);
        if (own != null) {
            if (own.size() >= MAX_PER_PEER) {
                own.get(0).close(Cause.ENDED);
            }
            return null;
        }
        List<Pubkey> strangers = inbound.keySet().stream()
                .filter(key -> !surroundings.isAdded(key))
                .toList();
        boolean isFull =
                inbound.size() >= (surroundings.isPublic() ? MAX_INBOUND_PUBLIC : settings.inboundCapPrivate());
        if (isFull && isAdded && !strangers.isEmpty()) {
            requireNonNull(inbound.get(strangers.get(0))).forEach(tunnel -> tunnel.close(Cause.INBOUND_CAP));
            return null;
        }
        return isFull || (!isAdded && strangers.size() >= MAX_STRANGERS) ? Cause.INBOUND_CAP : null;
    }

    void remove(Tunnel tunnel, Cause cause) {
        byId.remove(tunnel.id);
        oldestFirst.remove(tunnel);
        count = byId.size();
        closures.increment(cause);
    }

    void onPathChosen(Tunnel tunnel, @Nullable Carrier carrier, Reason reason) {
        choices.increment(reason);
        if (carrier != null) {
            LOG.info(
                    "chose relay {} for {}: {}, score {}",
                    carrier,
                    tunnel.name(),
                    Metrics.labelOf(reason),
                    Math.round(1000 * carrier.score()) / 1000.0);
        }
    }

    boolean isCarrier(InetSocketAddress from) {
        return pool.all().stream().anyMatch(carrier -> carrier.isSourceOf(from));
    }

    List<InetSocketAddress> observed() {
        return pool.reserved().stream()
                .flatMap(carrier -> carrier.observed().stream())
                .distinct()
                .toList();
    }

    PunchOffer offer(long secret, boolean knowsPeer, List<InetSocketAddress> observed, List<InetSocketAddress> local) {
        List<InetSocketAddress> addresses = new ArrayList<>(observed);
        addresses.addAll(local);
        boolean hasNoNat = observed.stream().anyMatch(seen -> local.contains(seen) && isUsable(seen));
        return new PunchOffer(secret, isBehindSymmetricNat(), knowsPeer || hasNoNat, addresses).only(this::isUsable);
    }

    private boolean isUsable(InetSocketAddress address) {
        return Addresses.isUsable(address, settings.allowPrivate());
    }

    /** A handshake opens a tunnel. Anything else is told at once that its tunnel is gone, as after a restart. */
    private boolean onUnknown(InetSocketAddress from, PacketType type, long id, ByteBuf body) {
        if ((type != PacketType.DATA && type != PacketType.PROBE) || !body.isReadable()) {
            return false;
        }
        for (Carrier carrier : pool.all()) {
            if (carrier.isSourceOf(from)) {
                if (answers.tryTake(1, loop().nowNs())) {
                    carrier.hangUp(id, Cause.ENDED);
                }
                return false;
            }
        }
        if (type != PacketType.DATA
                || body.readableBytes() < FIRST_DATAGRAM_BYTES
                || body.getByte(body.readerIndex()) >= 0) {
            answer(from, PacketType.RESET, id, Cause.ENDED.writeTo(Packets.body()));
            return false;
        }
        if (!handshakes.tryTake(1, loop().nowNs())) {
            return false;
        }
        List<Tunnel> unclaimed =
                oldestFirst.stream().filter(tunnel -> !tunnel.isClaimed()).toList();
        if (unclaimed.size() >= MAX_UNCLAIMED) {
            unclaimed.get(0).close(Cause.ENDED);
        }
        return addInbound(id, null).onPacket(from, type, body);
    }

    private boolean answer(InetSocketAddress to, PacketType type, long id, ByteBuf body) {
        boolean isAllowed = answers.tryTake(1, loop().nowNs());
        if (isAllowed) {
            port.send(to, type, id, body);
        }
        return isAllowed;
    }

    private Tunnel addInbound(long id, @Nullable Pubkey claimed) {
        Tunnel tunnel = add(new Tunnel(this, id, claimed, null));
        tunnel.watch();
        return tunnel;
    }

    private Tunnel add(Tunnel tunnel) {
        byId.put(tunnel.id, tunnel);
        oldestFirst.add(tunnel);
        count = byId.size();
        return tunnel;
    }

    private final class Circuits implements CircuitListener {
        @Override
        public @Nullable Cause onIncoming(Carrier carrier, long id, Pubkey caller, InetSocketAddress address) {
            Tunnel tunnel = byId.get(id);
            if (tunnel == null) {
                Cause refusal = handshakes.tryTake(1, loop().nowNs()) ? admit(null, caller, true) : Cause.INBOUND_CAP;
                if (refusal != null) {
                    closures.increment(refusal);
                    return refusal;
                }
                tunnel = addInbound(id, caller);
            } else if (!tunnel.isClaimed() || !tunnel.peer().equals(caller)) {
                return Cause.MOVED;
            }
            tunnel.onOffered(carrier, address);
            return null;
        }

        @Override
        public void onOpened(Carrier carrier, long id, InetSocketAddress address) {
            Tunnel tunnel = byId.get(id);
            if (tunnel != null) {
                tunnel.onOpened(carrier, address);
            }
        }

        @Override
        public void onClosed(Carrier carrier, long id, Cause cause, Pubkey subject) {
            Tunnel tunnel = byId.get(id);
            if (tunnel != null) {
                tunnel.onCircuitClosed(carrier, cause, subject);
            }
        }
    }
}
