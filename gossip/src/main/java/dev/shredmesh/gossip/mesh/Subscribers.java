package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The peers that this node serves, each on a lease. Beyond the fanout a few more may pull, and wait for a seat. */
final class Subscribers {
    static final int MAX_UNSEATED = 32;
    private static final int RENEWALS_PER_LEASE = 3;
    private static final long MIN_LEASE_NS = TimeUnit.MILLISECONDS.toNanos(1500);

    private final Map<Long, Subscriber> bySession = new LinkedHashMap<>();
    private final Seating seating;
    private final ShredPullServer pulls;
    private final Traversal traversal;
    private final ToIntFunction<Pubkey> holderBits;
    private final DatagramSink sink;
    private final long leaseNs;
    private final Counter expiries;
    private MeshSettings settings;

    Subscribers(
            MeshSettings settings,
            Seating seating,
            ShredPullServer pulls,
            Traversal traversal,
            ToIntFunction<Pubkey> holderBits,
            DatagramSink sink,
            Metrics metrics) {
        this.settings = settings;
        this.seating = seating;
        this.pulls = pulls;
        this.traversal = traversal;
        this.holderBits = holderBits;
        this.sink = sink;
        leaseNs = Math.max(MIN_LEASE_NS, RENEWALS_PER_LEASE * settings.refresh().toNanos());
        expiries = metrics.counter("sof_mesh_expired_leases_total", "Subscribers dropped for not renewing.");
    }

    MeshSettings settings() {
        return settings;
    }

    /** Every session stays. One that has lost its seat is told so, and may still pull. */
    void apply(MeshSettings next, long nowNs) {
        settings = next;
        all().forEach(subscriber -> subscriber.apply(next, nowNs));
        pulls.apply(next, nowNs);
        seating.limit(next.stream(), nowNs);
        arrange(nowNs);
    }

    Collection<Subscriber> all() {
        return bySession.values();
    }

    int freeSeats() {
        return seating.freeSeats();
    }

    /** Null if a proven newcomer may be added. Its earlier session, or a stranger of lower rank, may have to go. */
    @Nullable
    Refusal makeRoom(Pubkey key, InetSocketAddress address, long sessionId) {
        matching(subscriber -> subscriber.key.equals(key)).forEach(this::remove);
        if (bySession.containsKey(sessionId)) {
            return Refusal.FULL;
        }
        boolean isAllowlisted = settings.allowlist().contains(key);
        List<Subscriber> neighbours = matching(subscriber -> subscriber.sharesHostWith(address));
        if (neighbours.size() >= settings.maxPeersPerIp() && !(isAllowlisted && evictStrangerOf(neighbours))) {
            return Refusal.ADDRESS_FULL;
        }
        if (bySession.size() < settings.stream().fanout() + MAX_UNSEATED) {
            return null;
        }
        List<Subscriber> displaceable = matching(other -> isAllowlisted || (!other.isSeated && freeSeats() > 0));
        return evictStrangerOf(displaceable) ? null : Refusal.FULL;
    }

    void add(Subscriber subscriber, long nowNs) {
        subscriber.leaseEndNs = nowNs + leaseNs;
        bySession.put(subscriber.session.id(), subscriber);
    }

    @Nullable
    Rejection onSealed(Kind kind, InetSocketAddress from, Message message, long nowNs) {
        Subscriber subscriber = bySession.get(message.sessionId());
        if (subscriber == null) {
            return Rejection.UNKNOWN_SESSION;
        }
        Rejection fault = subscriber.address.equals(from) ? subscriber.session.open(message) : Rejection.WRONG_ADDRESS;
        if (fault != null) {
            return fault;
        }
        if (!subscriber.requests.tryTake(1, nowNs)) {
            return Rejection.RATE_LIMITED;
        }
        switch (kind) {
            case LEASE -> onLease(subscriber, message, nowNs);
            case PULL -> pulls.onRequest(subscriber, PullRequest.read(message), nowNs);
            case CANCEL -> pulls.cancel(subscriber, message.i32());
            default -> {
                remove(subscriber);
                arrange(nowNs);
            }
        }
        return null;
    }

    void tick(long nowNs) {
        for (Subscriber lapsed : matching(subscriber -> nowNs - subscriber.leaseEndNs >= 0)) {
            expiries.increment();
            evict(lapsed);
        }
        arrange(nowNs);
    }

    /** Call whenever the set of upstreams has changed. */
    void linkToUpstreams() {
        all().forEach(subscriber -> subscriber.seat.holderBit = holderBits.applyAsInt(subscriber.key));
    }

    void close(long nowNs) {
        List.copyOf(all()).forEach(this::evict);
        arrange(nowNs);
    }

    private void onLease(Subscriber subscriber, Message lease, long nowNs) {
        long echo = lease.i64();
        traversal.heard(subscriber.key, subscriber.address, lease.adverts());
        subscriber.leaseEndNs = nowNs + leaseNs;
        if (!subscriber.isConfirmed) {
            subscriber.isConfirmed = true;
            subscriber.seat.holderBit = holderBits.applyAsInt(subscriber.key);
            seating.arrange(all(), nowNs, changed -> {
                if (!changed.equals(subscriber)) {
                    grant(changed, 0);
                }
            });
        }
        grant(subscriber, echo);
    }

    private void arrange(long nowNs) {
        seating.arrange(all(), nowNs, changed -> grant(changed, 0));
    }

    private void grant(Subscriber subscriber, long echo) {
        Message grant = subscriber
                .session
                .start(Kind.GRANT, subscriber.flow.code)
                .putLong(echo)
                .putInt((int) TimeUnit.NANOSECONDS.toMillis(leaseNs))
                .putU16(freeSeats())
                .putLong(subscriber.seat.sent.getOpaque())
                .put(traversal.own());
        subscriber.send(grant, sink);
    }

    /** One without a seat if there is one, and else the newest. */
    private boolean evictStrangerOf(List<Subscriber> oldestFirst) {
        Optional<Subscriber> stranger = oldestFirst.stream()
                .filter(subscriber -> !subscriber.isAllowlisted())
                .reduce((older, newer) -> older.isSeated ? newer : older);
        stranger.ifPresent(this::evict);
        return stranger.isPresent();
    }

    private void evict(Subscriber subscriber) {
        subscriber.send(subscriber.session.start(Kind.CLOSE, 0), sink);
        remove(subscriber);
    }

    private void remove(Subscriber subscriber) {
        bySession.remove(subscriber.session.id());
        pulls.cancelAll(subscriber);
    }

    private List<Subscriber> matching(Predicate<Subscriber> test) {
        return all().stream().filter(test).toList();
    }
}
