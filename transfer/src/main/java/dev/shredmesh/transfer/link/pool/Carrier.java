package dev.shredmesh.transfer.link.pool;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.gossip.mesh.RelayAdvert;
import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.transfer.link.grant.Amounts;
import dev.shredmesh.transfer.link.grant.GrantCache;
import dev.shredmesh.transfer.link.grant.Receipt;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.packet.Port;
import dev.shredmesh.transfer.link.role.Reflector;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.Addresses;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One carrier as a client sees it: its reservation, health and grant, and the circuits that run through it. */
public final class Carrier {
    private static final Logger LOG = LoggerFactory.getLogger(Carrier.class);
    private static final long IDLE_RELEASE_NS = TimeUnit.SECONDS.toNanos(10);

    final Peer peer;
    private final CarrierPool pool;
    private final Context context;
    private final Port port;
    private final Health health = new Health();
    private final GrantCache grant = new GrantCache();
    private final Map<Long, Call> calls = new LinkedHashMap<>();
    private final long observeNonce;
    private @Nullable Reservation reservation;
    private @Nullable InetSocketAddress secondObserved;
    private @Nullable Cause lastFailure;
    private long usedNs;
    private @Nullable RelayAdvert advert;
    private long advertEndNs;

    /** A circuit that is open or asked for. It is self-chosen if the operator did not name the peer. */
    private record Call(Pubkey peer, boolean isSelfChosen) {}

    Carrier(CarrierPool pool, Context context, Port port, Peer peer) {
        this.pool = pool;
        this.context = context;
        this.port = port;
        this.peer = peer;
        this.observeNonce = context.random().nextLong();
    }

    public Pubkey key() {
        return peer.key();
    }

    public InetSocketAddress address() {
        return peer.address();
    }

    public GrantCache grant() {
        return grant;
    }

    public boolean isReserved() {
        return terms() != null;
    }

    public boolean isSourceOf(InetSocketAddress from) {
        Reservation.Terms terms = terms();
        return from.equals(terms == null ? address() : terms.source());
    }

    /** Where this carrier's ports see our transfer socket. Two different answers mean a symmetric NAT. */
    public List<InetSocketAddress> observed() {
        Reservation.Terms terms = terms();
        if (terms == null) {
            return List.of();
        }
        return secondObserved == null ? List.of(terms.observed()) : List.of(terms.observed(), secondObserved);
    }

    public Optional<InetSocketAddress> meshAddress() {
        return Optional.ofNullable(terms())
                .filter(terms -> terms.meshPort() != 0)
                .map(terms -> new InetSocketAddress(address().getAddress(), terms.meshPort()));
    }

    /** Its advert, for as long as that still holds: passing it on never prolongs it. */
    public Optional<RelayAdvert> advert() {
        int secondsLeft = (int) TimeUnit.NANOSECONDS.toSeconds(advertEndNs - nowNs());
        return Optional.ofNullable(advert)
                .filter(last -> secondsLeft > 0)
                .map(last -> new RelayAdvert(key(), address(), last.capacity(), true, secondsLeft));
    }

    /** Health, plus the bonus of a live grant. */
    public double score() {
        return health.value(nowNs()) + grant.bonus(nowNs());
    }

    /** Asks for a circuit, and reserves first if need be. Repeat it until the {@link CircuitListener} hears. */
    public void call(long tunnel, Pubkey target, boolean isSelfChosen) {
        calls.putIfAbsent(tunnel, new Call(target, isSelfChosen));
        ByteBuf body = Packets.body().writeLong(tunnel).writeBytes(target.toBytes());
        reserve().send(PacketType.CONNECT, body.writeBoolean(pool.isNamed(target)));
    }

    /** Ends a circuit or the call for one. The listener hears nothing of it. */
    public void hangUp(long tunnel, Cause cause) {
        calls.remove(tunnel);
        usedNs = nowNs();
        if (reservation != null) {
            reservation.send(PacketType.CLOSE, cause.writeTo(Packets.body().writeLong(tunnel)));
        }
    }

    /** Asks for a fresh receipt, and so also finds out whether the reservation still stands. */
    public void refresh() {
        if (reservation != null) {
            reservation.refresh();
        }
    }

    /** A ping, or a probe through one of its circuits, came back. */
    public void onProbe(long roundTripNs) {
        health.onSuccess(roundTripNs, nowNs());
        peer.score().onLatency(roundTripNs);
        peer.score().onLoss(0);
    }

    public void onProbeLost() {
        health.onFailure(nowNs());
        peer.score().onLoss(1);
    }

    /** Its circuit starved a tunnel that then worked elsewhere. */
    public void onPoisoned() {
        LOG.warn("relay {} accepted a circuit and did not carry it", this);
        pool.onFailure(this, Cause.SILENT);
    }

    public CarrierView status() {
        return new CarrierView(
                key(),
                address(),
                peer.isPinned(),
                isReserved() ? "reserved" : Metrics.labelOf(peer.state()),
                lastFailure,
                calls.size(),
                health.value(nowNs()),
                score(),
                grant.budgetBytes(),
                grant.usedBytes(),
                grant.remainingBytes(),
                grant.timeLeftMs(nowNs()),
                grant.circuitMs());
    }

    @Override
    public String toString() {
        return peer.toString();
    }

    /** How many other peers that nobody named use it. */
    long selfChosenPeersBesides(Pubkey other) {
        return calls.values().stream()
                .filter(call -> call.isSelfChosen && !call.peer.equals(other))
                .map(Call::peer)
                .distinct()
                .count();
    }

    void onAdvert(RelayAdvert heard, long ttlNs) {
        if (advert == null || nowNs() + ttlNs - advertEndNs > 0) {
            advert = heard;
            advertEndNs = nowNs() + ttlNs;
        }
    }

    Reservation reserve() {
        usedNs = nowNs();
        if (reservation == null) {
            reservation = new Reservation(context, port, key(), address(), new Events());
            reservation.refresh();
        }
        return reservation;
    }

    /** Gives up a reservation that no circuit has needed for a while. Returns whether there is none now. */
    boolean releaseIfIdle() {
        if (calls.isEmpty() && nowNs() - usedNs > IDLE_RELEASE_NS) {
            release();
        }
        return reservation == null;
    }

    void release() {
        if (reservation != null) {
            reservation.release();
            reservation = null;
        }
    }

    boolean owns(long id) {
        return reservation != null && (id == observeNonce || reservation.owns(id));
    }

    boolean onPacket(InetSocketAddress from, PacketType type, ByteBuf body) {
        switch (type) {
            case OBSERVED -> secondObserved = Packets.readAddress(body);
            case INCOMING -> onIncoming(body.readLong(), Packets.readKey(body), Packets.readAddress(body));
            case OPENED -> onOpened(body.readLong(), Packets.readAddress(body));
            case CLOSE -> onClosed(body.readLong(), Cause.read(body), Packets.readKey(body));
            default -> {
                return requireNonNull(reservation).onPacket(from, type, body);
            }
        }
        return true;
    }

    private void onIncoming(long tunnel, Pubkey caller, InetSocketAddress address) {
        boolean isSelfChosen = !pool.isNamed(caller);
        Cause refusal = isSelfChosen && !pool.hasRoom(this, caller)
                ? Cause.INBOUND_CAP
                : pool.listener().onIncoming(this, tunnel, caller, address);
        if (refusal != null) {
            hangUp(tunnel, refusal);
        } else {
            calls.put(tunnel, new Call(caller, isSelfChosen));
            reserve().send(PacketType.ACCEPT, Packets.body().writeLong(tunnel).writeBoolean(!isSelfChosen));
        }
    }

    private void onOpened(long tunnel, InetSocketAddress address) {
        if (!calls.containsKey(tunnel)) {
            hangUp(tunnel, Cause.MOVED);
        } else {

            pool.listener().onOpened(this, tunnel, address);
        }
    }

    private void onClosed(long tunnel, Cause cause, Pubkey subject) {
        if (calls.remove(tunnel) != null) {
            usedNs = nowNs();
            pool.listener().onClosed(this, tunnel, cause, subject);
        }
    }

    private Reservation.@Nullable Terms terms() {
        return reservation == null ? null : reservation.terms();
    }

    private long nowNs() {
        return context.loop().nowNs();
    }

    private final class Events implements Reservation.Listener {
        @Override
        public void onReserved(Reservation.Terms terms) {
            LOG.info(
                    "reserved at relay {}, which sees this node at {}",
                    Carrier.this,
                    Addresses.format(terms.observed()));
            lastFailure = null;
            secondObserved = null;
            if (terms.transferPort() != 0) {
                InetSocketAddress second = new InetSocketAddress(address().getAddress(), terms.transferPort());
                port.send(second, PacketType.OBSERVE, observeNonce, Reflector.request(false));
            }
            pool.onReserved(Carrier.this);
            Map.copyOf(calls).forEach((tunnel, call) -> call(tunnel, call.peer, call.isSelfChosen));
        }

        @Override
        public void onReceipt(Receipt receipt) {
            if (!grant.put(receipt, nowNs())) {
                return;
            }
            if (receipt.budgetBytes() == 0) {
                LOG.info("relay {} has revoked this node's grant", Carrier.this);
            } else {
                LOG.info(
                        "relay {} grants this node {} for {}",
                        Carrier.this,
                        Amounts.bytes(grant.remainingBytes()),
                        Amounts.time(receipt.timeLeftMs()));
            }
        }

        @Override
        public void onPing(long roundTripNs) {
            onProbe(roundTripNs);
        }

        @Override
        public void onPingLost() {
            onProbeLost();
        }

        @Override
        public void onEnded(Cause cause) {
            if (cause != lastFailure) {
                LOG.warn("no reservation at relay {}: {}", Carrier.this, CarrierView.explain(cause));
            }
            reservation = null;
            lastFailure = cause;
            health.onFailure(nowNs());
            pool.onFailure(Carrier.this, cause);
            List.copyOf(calls.keySet())
                    .forEach(tunnel -> onClosed(tunnel, cause == Cause.ENDED ? Cause.SILENT : cause, key()));
        }
    }
}
