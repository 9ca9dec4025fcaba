package dev.shredmesh.transfer.link.tunnel;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.Preflight;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import io.netty.buffer.ByteBuf;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A datagram path to one peer: direct, or through a circuit. Packets are taken from anywhere, since the connection on
 * top authenticates them, but the path changes only by a dial, a circuit that a carrier announced, or a punch.
 */
public final class Tunnel {
    private static final Logger LOG = LoggerFactory.getLogger(Tunnel.class);
    private static final long SUSPECT_NS = TimeUnit.SECONDS.toNanos(2);
    private static final long REDIAL_NS = TimeUnit.SECONDS.toNanos(4);
    private static final long DEAD_NS = TimeUnit.SECONDS.toNanos(15);

    final Tunnels home;
    final long id;
    final boolean isInitiator;
    final boolean isSelfChosen;
    final @Nullable InetSocketAddress knownAddress;
    final Route route;
    final DirectUpgrade upgrade;
    final MeshUpgrade meshUpgrade;

    private final PathProbe probes;
    private final PathWidth width;
    private @Nullable Pubkey peer;
    private @Nullable TunnelUser user;

    private @Nullable InetAddress peerIp;
    private @Nullable PathRace dial;
    private PathRace.@Nullable Listener mover;
    private @Nullable Carrier suspect;
    private Loop.Timer timer = () -> {};
    private long startedNs;
    private boolean isStarted;
    private boolean isProven;
    private boolean isClosed;

    /** What {@code status} shows. The address is the carrier's if the tunnel is relayed. */
    public record Status(
            Pubkey peer, boolean isInbound, boolean isRelayed, InetSocketAddress address, String upgrade) {}

    Tunnel(Tunnels home, long id, @Nullable Pubkey peer, Tunnels.@Nullable Call call) {
        this.home = home;
        this.id = id;
        this.peer = peer;
        this.isInitiator = call != null;
        this.isSelfChosen = call != null && call.isSelfChosen();
        this.knownAddress = call == null ? null : call.address();
        this.route = new Route(home.port, id);
        this.probes = new PathProbe(nowNs());
        this.width = new PathWidth(route);
        this.upgrade = new DirectUpgrade(this);
        this.meshUpgrade = new MeshUpgrade(this);
    }

    public long id() {
        return id;
    }

    public boolean isInitiator() {
        return isInitiator;
    }

    /** Known for a tunnel that was dialled or came through a carrier, and for any other once it is proven. */
    public Pubkey peer() {
        return requireNonNull(peer);
    }

    /** Null unless the path is direct. */
    public @Nullable InetSocketAddress directAddress() {
        return route.direct();
    }

    /** Whether packets of 1,500 bytes are known to pass on the direct path. */
    public boolean isWide() {
        return width.isWide();
    }

    /** A TCP stream has broken off, as one does when the path narrows. The path counts as narrow until a new probe passes. */
    public void doubtWidth() {
        if (!isClosed) {
            width.doubt();
        }
    }

    public void send(ByteBuf datagram) {
        width.onSent(datagram.readableBytes());
        route.send(PacketType.DATA, datagram);
    }

    /** The handshake has shown the peer's key. False if that closed the tunnel. */
    public boolean onProven(Pubkey key) {
        Cause refusal = peer != null && !peer.equals(key) ? Cause.WRONG_KEY : null;
        if (refusal == null && !isInitiator) {
            refusal = home.admit(this, key, peer != null);
            peer = key;
        }
        if (refusal != null) {
            close(refusal);
        } else if (!isClosed) {
            isProven = true;
            LOG.info("connected to {} {}", name(), route);
            home.loop().execute(upgrade::begin);
        }
        return !isClosed;
    }

    /** A message from the other end's {@link TunnelUser#signal}. A malformed one ends the tunnel. */
    public void onSignal(ByteBuf message) {
        try {
            int socket = message.readUnsignedByte();
            if (socket == DirectUpgrade.SOCKET) {
                upgrade.rendezvous.onSignal(message);
            } else if (socket == MeshUpgrade.SOCKET) {
                meshUpgrade.rendezvous.onSignal(message);
            }
        } catch (IndexOutOfBoundsException malformed) {
            close(Cause.ENDED);
        }
    }

    /** Runs the task once a direct path has been found or given up, so that no payload is spent on a carrier in vain. */
    public void whenSettled(Runnable task) {
        upgrade.whenSettled(task);
    }

    /** See {@link Stream#preflight}. */
    public void preflight(long payloadBytes, Consumer<Preflight> answer) {
        whenSettled(() -> new PreflightCheck(this, payloadBytes, answer).run());
    }

    /** Punches between the two mesh sockets, and says whether the peer is then an upstream. */
    public void punchMesh(Consumer<Boolean> done) {
        whenSettled(() -> meshUpgrade.lead(done));
    }

    /** Tells the other end, and then this end's user. */
    public void close(Cause cause) {
        close(cause, failure(cause));
    }

    void start(TunnelUser user) {
        this.user = user;
        dial = new PathRace(
                this, knownAddress, home.pool.rank(peer(), isSelfChosen), new Moving(Tunnels.Reason.RANKING, null));
    }

    /** From now on the tunnel ends unless it is proven in time, and keeps hearing from its peer. */
    void watch() {
        isStarted = true;
        startedNs = nowNs();
        probes.onHeard(startedNs);
        timer = home.loop().schedule(PathProbe.INTERVAL_NS, this::tick);
    }

    boolean onPacket(InetSocketAddress from, PacketType type, ByteBuf body) {
        if (type == PacketType.KNOCK_ACK && dial != null) {
            dial.onKnockAnswered(body.readBoolean());
            return true;
        }
        if (type == PacketType.PUNCH || type == PacketType.PUNCH_ACK) {
            return upgrade.onPunch(from, type, body.readLong());
        }
        if (type == PacketType.RESET) {
            return onReset(from, Cause.read(body));
        }
        if (!isStarted || type == PacketType.KNOCK_ACK) {
            return false;
        }
        onArrival(from, Packets.HEADER_BYTES + body.readableBytes());
        if (type == PacketType.DATA) {
            if (user == null) {
                user = home.accept(this);
            }
            if (isInitiator || isProven) {
                width.probeWide();
            }
            user.onDatagram(body);
        } else if (type == PacketType.PROBE_ACK) {
            onProbeAnswered(body.readInt());
        } else {
            onProbe(body.readInt(), body.readBoolean());
        }
        return true;
    }

    void onOffered(Carrier through, InetSocketAddress address) {
        route.offer(through);
        peerIp = address.getAddress();
    }

    void onOpened(Carrier through, InetSocketAddress address) {
        if (dial != null) {
            dial.onOpened(through, address);
        }
    }

    void onCircuitClosed(Carrier through, Cause cause, Pubkey subject) {
        boolean wasPath = through.equals(route.carrier());
        route.onCircuitClosed(through);
        if (!wasPath && dial != null) {
            dial.onRefused(through, cause);
        } else if (wasPath && cause.isLimit()) {
            LinkFailure limit = home.failures.limit(cause, through, subject);
            close(
                    cause,
                    cause == Cause.NO_GRANT && upgrade.wasDirectLately()
                            ? home.failures.awaitingPunch(peer(), limit)
                            : limit);
        } else if (wasPath && cause != Cause.MOVED && cause != Cause.ABSENT && cause != Cause.SILENT) {
            close(cause);
        }
    }

    /** Moves to the first of these carriers that opens a circuit. The listener hears how that went. */
    void move(List<Carrier> carriers, PathRace.Listener listener) {
        if (dial != null || isClosed) {
            listener.onNotFound(failure(Cause.SILENT));
        } else {
            mover = listener;
            dial = new PathRace(this, null, carriers, new Moving(Tunnels.Reason.PREFLIGHT, null));
        }
    }

    void goDirect(InetSocketAddress address) {
        route.useDirect(address);
        probes.forgetLosses();
        width.onNewPath();
        LOG.info("upgraded the connection to {}: {}", name(), route);
        width.probeWide();
    }

    void signal(ByteBuf message) {
        if (user != null && !isClosed) {
            user.signal(message);
        }
    }

    /** Where a carrier saw the peer. */
    @Nullable
    InetAddress peerIp() {
        return peerIp;
    }

    boolean isClaimed() {
        return peer != null;
    }

    boolean isProven() {
        return isProven;
    }

    boolean isClosed() {
        return isClosed;
    }

    Optional<Status> status() {
        InetSocketAddress address = route.nextHop();
        return isProven && address != null
                ? Optional.of(new Status(peer(), !isInitiator, route.direct() == null, address, upgrade.state()))
                : Optional.empty();
    }

    String name() {
        return home.surroundings.nameOf(peer());
    }

    /** The peer's first packet on a path shows which of its racing dials it has kept. */
    private void onArrival(InetSocketAddress from, int bytes) {
        long nowNs = nowNs();
        Carrier through = route.carrierAt(from);
        if (through != null) {
            through.grant().onCarried(bytes);
            if (!through.equals(route.carrier()) && (route.direct() == null || probes.silenceNs(nowNs) > SUSPECT_NS)) {
                useCircuit(through);
            }
        } else if (user == null && route.nextHop() == null) {
            route.useDirect(from);
        }
        if ((through == null) == (route.direct() != null)) {
            probes.onHeard(nowNs);
            blameSuspect();
        }
    }

    /** The peer was alive all along, so the carrier that we left is to blame. */
    private void blameSuspect() {
        if (suspect != null) {
            suspect.onProbeLost();
            suspect.onPoisoned();
            suspect = null;
        }
    }

    /** A peer that has proven a tunnel which this end has never used is talking to the process before this one. */
    private void onProbe(int number, boolean isProvenThere) {
        if (isProvenThere && user == null) {
            close(Cause.ENDED);
        } else {
            route.send(PacketType.PROBE_ACK, Packets.body().writeInt(number));
        }
    }

    /** QUIC cannot be told of a narrower path, so the connection ends, and the next one starts small again. */
    private void onProbeAnswered(int number) {
        width.onAnswer(number);
        if (probes.onAnswer(number, route.carrier(), nowNs()) && isProven && !width.check()) {
            close(Cause.ENDED, home.failures.narrowed(peer(), width.inUseBytes()));
        }
    }

    private boolean onReset(InetSocketAddress from, Cause cause) {
        Carrier forgetful = route.carrierAt(from);
        if (forgetful != null) {
            forgetful.hangUp(id, Cause.MOVED);
            forgetful.refresh();
            onCircuitClosed(forgetful, Cause.ABSENT, forgetful.key());
            return true;
        }
        boolean isFromPeer = route.direct() != null
                && !home.isCarrier(from)
                && from.getPort() == route.direct().getPort();
        if (isFromPeer) {
            close(cause);
        }
        return isFromPeer;
    }

    private void useCircuit(Carrier through) {
        boolean wasDirect = route.direct() != null;
        route.useCircuit(through);
        probes.forgetLosses();
        width.onNewPath();
        if (isProven) {
            LOG.info("moved the connection to {}: {}", name(), route);
        }
        if (wasDirect) {
            upgrade.onDirectLost();
            if (user != null) {
                user.onDirectLost();
            }
        }
    }

    private void tick() {
        long nowNs = nowNs();
        if (probes.silenceNs(nowNs) > DEAD_NS || (!isProven && nowNs - startedNs > DEAD_NS)) {
            if (route.direct() != null) {
                upgrade.onDirectLost();
            }
            close(Cause.SILENT);
            return;
        }
        timer = home.loop().schedule(PathProbe.INTERVAL_NS, this::tick);
        boolean isFailing = route.nextHop() == null
                || probes.silenceNs(nowNs) > REDIAL_NS
                || (route.direct() == null && probes.isStarved());
        Carrier failing = route.carrier();
        if (isFailing && failing != null) {
            failing.refresh();
        } else if (isFailing) {
            // If this host has a new address, its reservations are void, and only asking shows that.
            home.pool.reserved().forEach(Carrier::refresh);
        }
        if (isFailing && isInitiator && dial == null) {
            List<Carrier> others = new ArrayList<>(home.pool.rank(peer(), isSelfChosen));
            others.remove(failing);
            dial = others.isEmpty()
                    ? null
                    : new PathRace(this, null, others, new Moving(Tunnels.Reason.FAILOVER, failing));
        }
        probe();
    }

    private void probe() {
        route.send(
                PacketType.PROBE,
                Packets.body().writeInt(probes.next(route.carrier(), nowNs())).writeBoolean(isProven));
    }

    /** As {@link #close(Cause)}, with other words for this end. */
    public void close(Cause cause, LinkFailure failure) {
        if (isClosed) {
            return;
        }
        isClosed = true;
        timer.cancel();
        home.remove(this, cause);
        if (dial != null) {
            dial.cancel();
        }
        route.close(cause);
        if (isProven) {
            LOG.info("disconnected from {}: {}", name(), Metrics.labelOf(cause));
        }
        if (user != null) {
            user.onClosed(failure);
        }
        if (mover != null) {
            mover.onNotFound(failure);
        }
        upgrade.onClosed();
        meshUpgrade.onClosed();
    }

    private LinkFailure failure(Cause cause) {
        return peer == null ? LinkFailure.CLOSED : home.failures.of(cause, peer);
    }

    private long nowNs() {
        return home.loop().nowNs();
    }

    /** Takes the outcome of a dial, for the first path or a later one. */
    private final class Moving implements PathRace.Listener {
        private final Tunnels.Reason reason;
        private final @Nullable Carrier failing;

        Moving(Tunnels.Reason reason, @Nullable Carrier failing) {
            this.reason = reason;
            this.failing = failing;
        }

        @Override
        public void onFound(@Nullable Carrier through, InetSocketAddress address) {
            PathRace.Listener asker = done();
            peerIp = address.getAddress();
            home.onPathChosen(Tunnel.this, through, through == null ? Tunnels.Reason.ADDRESS : reason);
            if (through == null) {
                route.useDirect(address);
            } else {
                useCircuit(through);
            }
            suspect = failing;
            if (isStarted) {
                probe();
            } else {
                watch();
                requireNonNull(user).onPath();
            }
            if (asker != null) {
                asker.onFound(through, address);
            }
        }

        @Override
        public void onNotFound(LinkFailure failure) {
            PathRace.Listener asker = done();
            if (asker != null) {
                asker.onNotFound(failure);
            } else if (!isStarted) {
                close(Cause.ABSENT, failure);
            }
        }

        private PathRace.@Nullable Listener done() {
            PathRace.Listener asker = mover;
            dial = null;
            mover = null;
            return asker;
        }
    }
}
