package dev.shredmesh.transfer.link.tunnel;

import static java.util.Objects.requireNonNull;

import dev.shredmesh.transfer.link.LinkFailure;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.packet.Cause;
import dev.shredmesh.transfer.link.packet.PacketType;
import dev.shredmesh.transfer.link.packet.Packets;
import dev.shredmesh.transfer.link.pool.Carrier;
import dev.shredmesh.transfer.link.pool.CarrierPool;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Races the ways to a peer: its address, then the carriers in their ranking, 100 ms apart. One path is kept. A quick
 * answer waits a little for a better one, so that the ranking and not the round trip decides.
 */
final class PathRace {
    private static final long STEP_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long REPEAT_NS = TimeUnit.MILLISECONDS.toNanos(400);
    private static final long GRACE_NS = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long TIMEOUT_NS = TimeUnit.SECONDS.toNanos(6);
    private static final long START_UP_NS = TimeUnit.SECONDS.toNanos(3);
    private static final int MAX_PARALLEL = 5;
    private static final int MAX_ATTEMPTS = CarrierPool.MAX_CANDIDATES;
    private static final int MAX_SELF_CHOSEN_ATTEMPTS = 16;
    private static final int MAX_PHRASES = 4;

    private final Tunnels home;
    private final long id;
    private final Pubkey target;
    private final boolean isSelfChosen;
    private final Listener listener;
    private final List<Attempt> attempts = new ArrayList<>();
    private Loop.Timer timer = () -> {};
    private int started;

    /** Hears one of these, once. */
    interface Listener {
        /** The path runs through the carrier, or straight to the peer if that is null. The address is the peer's. */
        void onFound(@Nullable Carrier carrier, InetSocketAddress address);

        void onNotFound(LinkFailure failure);
    }

    private static final class Attempt {
        final @Nullable Carrier carrier;
        InetSocketAddress address;
        long startedNs;
        long sentNs;
        long openedNs;
        boolean isOpen;

        @Nullable
        Cause failure;

        Attempt(@Nullable Carrier carrier, InetSocketAddress address) {
            this.carrier = carrier;
            this.address = address;
        }

        boolean isPending() {
            return !isOpen && failure == null;
        }

        String phrase() {
            String place =
                    (carrier == null ? "" : "relay ") + Addresses.format(carrier == null ? address : carrier.address());
            return failure == Cause.ABSENT
                    ? "it has no reservation at " + place
                    : place
                            + (failure == Cause.FULL
                                    ? " is full"
                                    : failure == Cause.WRONG_KEY ? " has another key" : " does not answer");
        }
    }

    PathRace(Tunnel tunnel, @Nullable InetSocketAddress address, List<Carrier> carriers, Listener listener) {
        this.home = tunnel.home;
        this.id = tunnel.id;
        this.target = tunnel.peer();
        this.isSelfChosen = tunnel.isSelfChosen;
        this.listener = listener;
        if (address != null) {
            attempts.add(new Attempt(null, address));
        }
        carriers.stream()
                .limit(isSelfChosen ? MAX_SELF_CHOSEN_ATTEMPTS : MAX_ATTEMPTS)
                .forEach(carrier -> attempts.add(new Attempt(carrier, carrier.address())));
        timer = home.loop().schedule(0, this::step);
    }

    void onKnockAnswered(boolean isRightKey) {
        settle(null, null, isRightKey ? null : Cause.WRONG_KEY);
    }

    void onOpened(Carrier carrier, InetSocketAddress address) {
        settle(carrier, address, null);
    }

    void onRefused(Carrier carrier, Cause cause) {
        settle(carrier, null, cause);
    }

    void cancel() {
        finish(null);
    }

    private void settle(@Nullable Carrier carrier, @Nullable InetSocketAddress address, @Nullable Cause failure) {
        for (Attempt attempt : running()) {
            if (Objects.equals(attempt.carrier, carrier)
                    && (attempt.isPending() || (attempt.isOpen && failure != null))) {
                attempt.failure = failure;
                attempt.isOpen = failure == null;
                attempt.openedNs = home.loop().nowNs();
                attempt.address = address == null ? attempt.address : address;
                step();
                return;
            }
        }
    }

    private void step() {
        timer.cancel();
        long nowNs = home.loop().nowNs();
        for (Attempt attempt : running()) {
            if (attempt.isPending() && nowNs - attempt.startedNs >= TIMEOUT_NS) {
                hangUp(attempt);
                attempt.failure = Cause.SILENT;
            } else if (attempt.isPending() && nowNs - attempt.sentNs >= REPEAT_NS) {
                send(attempt, nowNs);
            }
        }
        Attempt best =
                running().stream().filter(attempt -> attempt.isOpen).findFirst().orElse(null);
        if (best != null && (nowNs - best.openedNs >= GRACE_NS || !hasBetterPending(best))) {
            finish(best);
            listener.onFound(best.carrier, best.address);
            return;
        }
        if (best == null) {
            startNext(nowNs);
        }
        if (attempts.stream().anyMatch(attempt -> attempt.failure == null)) {
            timer = home.loop().schedule(STEP_NS, this::step);
        } else if (!askAgain(nowNs)) {
            listener.onNotFound(failure());
        }
    }

    /** A peer that has only just started reserves in a moment, so the best carriers that lacked it are asked again. */
    private boolean askAgain(long nowNs) {
        List<Attempt> again = attempts.stream()
                .filter(attempt -> attempt.failure == Cause.ABSENT && nowNs - attempt.startedNs < START_UP_NS)
                .limit(isSelfChosen ? 0 : MAX_PARALLEL)
                .toList();
        for (Attempt attempt : again) {
            attempt.failure = null;
            attempt.sentNs = nowNs;
            timer.cancel();
            timer = home.loop().schedule(REPEAT_NS, this::step);
        }
        return !again.isEmpty();
    }

    private void startNext(long nowNs) {
        while (started < attempts.size()
                && running().stream().filter(Attempt::isPending).count() < MAX_PARALLEL) {
            Attempt attempt = attempts.get(started++);
            if (isSelfChosen && attempt.carrier != null && !home.pool.hasRoom(attempt.carrier, target)) {
                attempt.failure = Cause.FULL;
            } else {
                attempt.startedNs = nowNs;
                send(attempt, nowNs);
                return;
            }
        }
    }

    private boolean hasBetterPending(Attempt open) {
        return attempts.subList(0, attempts.indexOf(open)).stream().anyMatch(Attempt::isPending);
    }

    private void send(Attempt attempt, long nowNs) {
        attempt.sentNs = nowNs;
        if (attempt.carrier == null) {
            home.port.send(attempt.address, PacketType.KNOCK, id, Packets.body().writeBytes(target.toBytes()));
        } else {
            attempt.carrier.call(id, target, isSelfChosen);
        }
    }

    private void finish(@Nullable Attempt kept) {
        timer.cancel();
        running().stream().filter(attempt -> !attempt.equals(kept)).forEach(this::hangUp);
    }

    private void hangUp(Attempt attempt) {
        if (attempt.carrier != null && attempt.failure == null) {
            attempt.carrier.hangUp(id, Cause.MOVED);
        }
    }

    /** The peer's own refusal says more than the silence of other paths. */
    private LinkFailure failure() {
        for (Attempt attempt : attempts) {
            Cause cause = requireNonNull(attempt.failure);
            if (cause == Cause.NOT_ADDED
                    || cause == Cause.INBOUND_CAP
                    || (cause == Cause.WRONG_KEY && attempt.carrier == null)) {
                return home.failures.of(cause, target);
            }
        }
        return home.failures.unreachable(
                target,
                attempts.stream().limit(MAX_PHRASES).map(Attempt::phrase).toList());
    }

    private List<Attempt> running() {
        return attempts.subList(0, started);
    }
}
