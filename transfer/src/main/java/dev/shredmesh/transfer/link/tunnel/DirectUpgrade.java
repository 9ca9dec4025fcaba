package dev.shredmesh.transfer.link.tunnel;

import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.wire.metric.Metrics;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Moves a relayed tunnel to a hole punched from the transfer socket. The circuit closes once both ends have moved. */
final class DirectUpgrade implements Rendezvous.Puncher {
    static final int SOCKET = 1;

    private static final Logger LOG = LoggerFactory.getLogger(DirectUpgrade.class);
    private static final long PUNCH_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long SHORTEST_GAP_NS = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long LONGEST_GAP_NS = TimeUnit.MILLISECONDS.toNanos(200);
    private static final long SETTLE_NS = TimeUnit.SECONDS.toNanos(6);
    private static final long GRACE_NS = TimeUnit.SECONDS.toNanos(1);

    final Rendezvous rendezvous;
    private final Tunnel tunnel;
    private final Tunnels home;
    private final long secret;
    private final Set<InetSocketAddress> targets = new LinkedHashSet<>();
    private final List<Runnable> waiting = new ArrayList<>();
    private @Nullable PunchOffer theirs;
    private @Nullable InetSocketAddress heardFrom;
    private @Nullable PunchOutcome outcome;
    private Loop.Timer timer = () -> {};
    private boolean isSettled;

    DirectUpgrade(Tunnel tunnel) {
        this.tunnel = tunnel;
        this.home = tunnel.home;
        this.secret = home.context.random().nextLong();
        this.rendezvous = new Rendezvous(tunnel, SOCKET, this);
    }

    /** The end that was called leads. */
    void begin() {
        if (!isWanted()) {
            settle();
            return;
        }
        timer = home.loop().schedule(SETTLE_NS, this::settle);
        if (!tunnel.isInitiator) {
            rendezvous.lead();
        }
    }

    void whenSettled(Runnable task) {
        if (isSettled) {
            home.loop().execute(task);
        } else {
            waiting.add(task);
        }
    }

    String state() {
        return outcome != null ? Metrics.labelOf(outcome) : isSettled ? "none" : "trying";
    }

    /** A path that dies once, as when an end gets a new address, is punched again at once. One that flaps has to wait. */
    void onDirectLost() {
        theirs = null;
        heardFrom = null;
        if (!tunnel.isProven()) {
            return;
        }
        long nowNs = home.loop().nowNs();
        boolean isFlapping = home.directLosses.leftNs(tunnel.peer(), nowNs) > 0;
        home.directLosses.onSetback(tunnel.peer(), nowNs);
        if (isFlapping) {
            home.upgradeCooldowns.onSetback(tunnel.peer(), nowNs);
            outcome = PunchOutcome.COOLDOWN;
            retryLater();
        } else {
            timer.cancel();
            outcome = null;
            isSettled = false;
            begin();
        }
    }

    /** Whether a direct path to this peer was lost not long ago, so that another is likely to be found. */
    boolean wasDirectLately() {
        return tunnel.isClaimed()
                && home.directLosses.remembers(tunnel.peer(), home.loop().nowNs());
    }

    void onClosed() {
        timer.cancel();
        settle();
    }

    boolean onPunch(InetSocketAddress from, PacketType type, long proof) {
        if (proof != secret || theirs == null) {
            return false;
        }
        if (type == PacketType.PUNCH_ACK) {
            goDirect(from);
            return true;
        }
        heardFrom = from;
        send(from, PacketType.PUNCH_ACK, theirs);
        // A symmetric NAT shows its port only in the packet itself.
        if (targets.size() <= 2 * PunchOffer.MAX_ADDRESSES && targets.add(from)) {
            send(from, PacketType.PUNCH, theirs);
        }
        return true;
    }

    @Override
    public @Nullable PunchOutcome objection() {
        if (!home.settings.punchHoles()) {
            return PunchOutcome.OFF;
        }
        // The end that answers allows a little, since the two did not start their waits at the same instant. The leader
        // waits it out: a Linux NAT remembers a stray punch for as long, and meanwhile gives its host another port.
        long slackNs = tunnel.isInitiator ? SETTLE_NS : 0;
        return home.upgradeCooldowns.leftNs(tunnel.peer(), home.loop().nowNs()) > slackNs
                ? PunchOutcome.COOLDOWN
                : null;
    }

    @Override
    public void offer(Consumer<PunchOffer> answer) {
        answer.accept(
                home.offer(secret, tunnel.knownAddress != null, home.observed(), home.surroundings.localAddresses()));
    }

    @Override
    public void punch(PunchOffer offer, Consumer<Boolean> done) {
        theirs = offer;
        targets.clear();
        targets.addAll(offer.addresses());
        if (tunnel.knownAddress != null) {
            targets.add(tunnel.knownAddress);
        }
        targets.forEach(target -> home.port.prime(target, tunnel.id));
        home.loop()
                .schedule(
                        Rendezvous.PRIMER_LEAD_NS,
                        () -> volley(offer, home.loop().nowNs() + PUNCH_NS, done));
    }

    @Override
    public void onEnd(PunchOutcome end, boolean isTheirWord) {
        if (end == PunchOutcome.DIRECT && isTheirWord) {
            // Our acknowledgement reached it, so its punch came by a path that works both ways.
            if (heardFrom != null) {
                goDirect(heardFrom);
            }
            home.loop().schedule(GRACE_NS, tunnel.route::closeSpareCircuit);
            return;
        }
        if (end != PunchOutcome.DIRECT && !isWanted()) {
            return;
        }
        home.upgrades.increment(end);
        if (end == PunchOutcome.FAILED) {
            home.upgradeCooldowns.onSetback(tunnel.peer(), home.loop().nowNs());
        }
        if (end != PunchOutcome.DIRECT) {
            if (end != outcome) {
                LOG.info("the connection to {} stays relayed: {}", tunnel.name(), Metrics.labelOf(end));
            }
            retryLater();
        }
        outcome = end;
        settle();
    }

    private void volley(PunchOffer offer, long endNs, Consumer<Boolean> done) {
        if (!isWanted() || home.loop().nowNs() - endNs >= 0) {
            done.accept(tunnel.directAddress() != null);
            return;
        }
        targets.forEach(target -> send(target, PacketType.PUNCH, offer));
        long gapNs = home.context.random().nextLong(SHORTEST_GAP_NS, LONGEST_GAP_NS);
        home.loop().schedule(gapNs, () -> volley(offer, endNs, done));
    }

    private void goDirect(InetSocketAddress address) {
        if (isWanted()) {
            tunnel.goDirect(address);
            rendezvous.end(PunchOutcome.DIRECT);
        }
    }

    private void retryLater() {
        timer.cancel();
        if (!tunnel.isInitiator) {
            long waitNs = Math.max(
                    Tunnels.UPGRADE_COOLDOWN.toNanos(),
                    home.upgradeCooldowns.leftNs(tunnel.peer(), home.loop().nowNs()));
            timer = home.loop().schedule(waitNs, () -> {
                if (isWanted()) {
                    rendezvous.lead();
                }
            });
        }
    }

    private void settle() {
        isSettled = true;
        waiting.forEach(home.loop()::execute);
        waiting.clear();
    }

    private boolean isWanted() {
        return tunnel.directAddress() == null && !tunnel.isClosed();
    }

    private void send(InetSocketAddress to, PacketType type, PunchOffer offer) {
        home.port.send(to, type, tunnel.id, Packets.body().writeLong(offer.secret()));
    }
}
