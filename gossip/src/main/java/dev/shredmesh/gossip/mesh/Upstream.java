package dev.shredmesh.gossip.mesh;

import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.wire.net.DatagramSink;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One session with a peer that serves this node, from the first hello on. It belongs to the control thread. */
final class Upstream {
    private static final long RETRY_NS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long HELLO_RETRY_NS = TimeUnit.MILLISECONDS.toNanos(400);
    private static final long JOIN_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(1000);
    private static final long PUNCH_RETRY_NS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long DIAL_LIMIT_NS = TimeUnit.SECONDS.toNanos(3);
    private static final int MAX_UNANSWERED = 10;
    private static final int RENEWALS_PER_LEASE = 3;

    final Peer peer;
    final SessionYield intake;
    final Appraisal appraisal;
    Flow flow = Flow.IDLE;
    int freeSeats;

    private final Dial dial;
    private final DatagramSink sink;
    private final boolean isPunching;
    private final long dialEndNs;
    private @Nullable Session session;
    private boolean servesPulls;
    private long dueNs;
    private int unanswered;

    Upstream(
            Peer peer,
            SessionYield intake,
            Appraisal appraisal,
            Dial dial,
            DatagramSink sink,
            boolean isPunching,
            long nowNs) {
        this.peer = peer;
        this.intake = intake;
        this.appraisal = appraisal;
        this.dial = dial;
        this.sink = sink;
        this.isPunching = isPunching;
        this.dialEndNs = nowNs + DIAL_LIMIT_NS;
        this.dueNs = nowNs;
    }

    boolean isConnected() {
        return peer.state() == Peer.State.ACTIVE;
    }

    @Nullable
    Session session() {
        return session;
    }

    long dueNs() {
        return dueNs;
    }

    /** Sends the hello or the lease that is due, if one is. False once the peer has been silent for too long. */
    boolean keepUp(List<RelayAdvert> adverts, long nowNs) {
        if (nowNs - dueNs < 0) {
            return true;
        }
        if (session == null) {
            if (nowNs - dialEndNs >= 0) {
                return false;
            }
            dial.start();
            dueNs = nowNs + (isPunching ? PUNCH_RETRY_NS : HELLO_RETRY_NS);
            return true;
        }
        if (unanswered++ == MAX_UNANSWERED) {
            return false;
        }
        send(start(Kind.LEASE).putLong(echoOf(nowNs)).put(adverts));
        dueNs = nowNs + RETRY_NS;
        return true;
    }

    void onCookie(Message cookie, int ownFreeSeats, long nowNs) {
        int wanted = (intake.takesStream ? Terms.STREAM : 0) | (intake.takesPulls ? Terms.PULL : 0);
        if (session == null && dial.onCookie(cookie, wanted, ownFreeSeats)) {
            dueNs = nowNs + JOIN_WAIT_NS;
        }
    }

    @Nullable
    Rejection onWelcome(Message message, long nowNs) {
        if (session != null) {
            return Rejection.REPLAYED;
        }
        Dial.Welcome welcome = dial.onWelcome(message);
        if (welcome == null) {
            return Rejection.BAD_SIGNATURE;
        }
        session = welcome.session();
        servesPulls = welcome.terms().has(Terms.PULL);
        freeSeats = welcome.terms().freeSeats();
        dueNs = nowNs;
        return null;
    }

    /** Reads a grant up to its adverts. One that answers a lease also renews it. */
    void onGrant(Message grant, Duration refresh, long arrivals, long nowNs) {
        long echo = grant.i64();
        long leaseNs = TimeUnit.MILLISECONDS.toNanos(grant.i32());
        freeSeats = grant.u16();
        long claimed = grant.i64();
        flow = Flow.of(grant.argument());
        if (echo != 0 && unanswered > 0) {
            unanswered = 0;
            dueNs = nowNs + Math.min(refresh.toNanos(), Math.max(RETRY_NS, leaseNs / RENEWALS_PER_LEASE));
            peer.score().onLatency(Math.max(0, echoOf(nowNs) - echo));
            appraisal.onRenewal(claimed, arrivals);
        }
    }

    boolean canPull() {
        return isConnected() && servesPulls && intake.takesPulls;
    }

    Message start(Kind kind) {
        return Objects.requireNonNull(session).start(kind, 0);
    }

    void send(Message message) {
        Objects.requireNonNull(session).seal(message).sendTo(peer.address(), sink);
    }

    void leave() {
        if (session != null) {
            send(start(Kind.LEAVE));
        }
    }

    /** A lease's time of sending, which its grant returns: never 0, and no hint of the host's uptime. */
    private long echoOf(long nowNs) {
        return nowNs - dialEndNs + DIAL_LIMIT_NS + 1;
    }
}
