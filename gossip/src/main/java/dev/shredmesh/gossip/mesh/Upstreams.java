package dev.shredmesh.gossip.mesh;

import dev.shredmesh.gossip.peer.Choice;
import dev.shredmesh.gossip.peer.Departure;
import dev.shredmesh.gossip.peer.Peer;
import dev.shredmesh.gossip.peer.PeerPool;
import dev.shredmesh.gossip.peer.PoolSettings;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The peers that serve this node: the pool chooses them, and this opens, renews, judges and closes their sessions. */
final class Upstreams implements PeerPool.Listener {
    private static final int MAX_DIALS = 4;
    private static final Duration BACKOFF = Duration.ofMillis(500);
    private static final int FAILURES_TO_QUARANTINE = 5;
    private static final Duration QUARANTINE = Duration.ofMinutes(2);
    private static final Duration PROBATION = Duration.ofSeconds(30);
    private static final Duration TENURE = Duration.ofMinutes(30);
    private static final int SILENT_RENEWALS = 3;
    private static final int MAX_PUNCHED = Inflow.SLOTS - MeshSettings.MAX_UPSTREAMS - MeshSettings.MAX_FIXED_PEERS - 1;

    PeerPool pool;

    private final Map<Pubkey, Upstream> byKey = new LinkedHashMap<>();
    private final Map<Pubkey, CompletableFuture<Boolean>> punched = new HashMap<>();
    private final Map<Pubkey, String> troubles = new HashMap<>();
    private final MeshSettings settings;
    private final Credentials credentials;
    private final Inflow inflow;
    private final AtomicLong arrivals;
    private final Traversal traversal;
    private final DatagramSink sink;
    private final Events events;
    private final EnumCounters<Choice> choices;
    private final EnumCounters<Departure> departures;
    private int lastSlot;
    private long nowNs;

    /** What the rest of the mesh needs to hear. */
    interface Events {
        void onOpened();

        void onClosed(Upstream upstream, long nowNs);

        void onPullEnd(Upstream upstream, Message end, long nowNs);

        void log(String line);
    }

    Upstreams(
            MeshSettings settings,
            Credentials credentials,
            Inflow inflow,
            AtomicLong arrivals,
            Traversal traversal,
            DatagramSink sink,
            Events events,
            Metrics metrics,
            long nowNs) {
        this.settings = settings;
        this.credentials = credentials;
        this.inflow = inflow;
        this.arrivals = arrivals;
        this.traversal = traversal;
        this.sink = sink;
        this.events = events;
        choices = metrics.counters(
                "sof_mesh_upstream_dials_total",
                "Handshakes begun, by why the peer was chosen.",
                "reason",
                Choice.class);
        departures = metrics.counters(
                "sof_mesh_upstream_drops_total", "Upstreams and attempts given up.", "reason", Departure.class);
        pool = newPool(nowNs);
    }

    /** Ends every session, and forgets every score and quarantine. */
    void startOver(long nowNs) {
        this.nowNs = nowNs;
        close();
        pool = newPool(nowNs);
    }

    private PeerPool newPool(long nowNs) {
        PoolSettings limits = new PoolSettings(
                settings.upstreams(),
                settings.candidates(),
                MAX_DIALS,
                1,
                BACKOFF,
                FAILURES_TO_QUARANTINE,
                QUARANTINE,
                PROBATION,
                TENURE);
        return new PeerPool(limits, credentials.random(), this, nowNs);
    }

    @Nullable
    Upstream get(Pubkey key) {
        return byKey.get(key);
    }

    /** Why the last session with this peer, or the last attempt, ended. */
    @Nullable
    String troubleWith(Pubkey key) {
        return troubles.get(key);
    }

    /** The connected ones, best first. */
    List<Upstream> ranked() {
        return pool.active().stream().map(peer -> byKey.get(peer.key())).toList();
    }

    boolean canPull() {
        return byKey.values().stream().anyMatch(Upstream::canPull);
    }

    int holderBit(Pubkey key) {
        Upstream upstream = byKey.get(key);
        return upstream == null ? 0 : upstream.intake.holderBit();
    }

    /** The earliest of this time and those at which a hello or a lease is due. */
    long dueNs(long latestNs) {
        long dueNs = latestNs;
        for (Upstream upstream : byKey.values()) {
            dueNs = upstream.dueNs() - dueNs < 0 ? upstream.dueNs() : dueNs;
        }
        return dueNs;
    }

    /** A punched address stands in for the operator's while its session lasts. */
    void pin(Pubkey key, InetSocketAddress address) {
        if (!punched.containsKey(key)) {
            pool.pin(key, address);
        }
    }

    void punch(Pubkey key, InetSocketAddress address, CompletableFuture<Boolean> result, long nowNs) {
        Upstream open = byKey.get(key);
        if (open != null && open.isConnected()) {
            result.complete(true);
            return;
        }
        this.nowNs = nowNs;
        pool.remove(key);
        if (punched.size() == MAX_PUNCHED || pool.isQuarantined(key, nowNs)) {
            result.complete(false);
            return;
        }
        punched.put(key, result);
        pool.pin(key, address);
        tick(nowNs);
    }

    void tick(long nowNs) {
        this.nowNs = nowNs;
        pool.tick(nowNs);
        for (Upstream upstream : List.copyOf(byKey.values())) {
            judge(upstream);
        }
        troubles.keySet().removeIf(key -> pool.get(key) == null);
    }

    @Nullable
    Rejection onMessage(Kind kind, Message message, int ownFreeSeats, long nowNs) {
        this.nowNs = nowNs;
        Upstream upstream = byKey.values().stream()
                .filter(open -> open.intake.sessionId == message.sessionId())
                .findFirst()
                .orElse(null);
        if (upstream == null) {
            return Rejection.UNKNOWN_SESSION;
        }
        Rejection fault = null;
        switch (kind) {
            case COOKIE -> upstream.onCookie(message, ownFreeSeats, nowNs);
            case WELCOME -> fault = upstream.onWelcome(message, nowNs);
            case REFUSE -> fault = onRefusal(upstream, Refusal.of(message.argument()));
            default -> fault = onSealed(kind, upstream, message);
        }
        return fault;
    }

    void close() {
        pool.peers().forEach(peer -> pool.remove(peer.key()));
    }

    @Override
    public void onChosen(Peer peer, Choice reason) {
        choices.increment(reason);
        long sessionId = (credentials.random().nextLong() & ~Inflow.SLOT_MASK) | nextSlot();
        SessionYield intake =
                new SessionYield(sessionId, settings.isStreaming() && settings.canVerify(), settings.canVerify());
        Appraisal appraisal = new Appraisal(intake, peer.score(), arrivals.getOpaque(), nowNs);
        Dial dial = new Dial(sessionId, peer.key(), peer.address(), credentials, sink);
        boolean isPunching = punched.containsKey(peer.key());
        byKey.put(peer.key(), new Upstream(peer, intake, appraisal, dial, sink, isPunching, nowNs));
        inflow.open(intake);
        events.onOpened();
    }

    @Override
    public void onDropped(Peer peer, Departure reason) {
        departures.increment(reason);
        Upstream upstream = Objects.requireNonNull(byKey.remove(peer.key()));
        inflow.close(upstream.intake.sessionId);
        events.onClosed(upstream, nowNs);
        upstream.leave();
        CompletableFuture<Boolean> punch = punched.remove(peer.key());
        if (punch != null) {
            pool.remove(peer.key());
            punch.complete(false);
        }
    }

    private void judge(Upstream upstream) {
        String offence = upstream.appraisal.offence(nowNs);
        if (offence != null) {
            note(upstream, offence, true);
            pool.onMisbehaviour(upstream.peer, nowNs);
        } else if (upstream.appraisal.hasStalled()) {
            fail(upstream, "it says that it streams, and nothing arrives; check the path's MTU and firewall");
        } else if (!upstream.keepUp(traversal.own(), nowNs)) {
            boolean isUnreachable = upstream.session() == null && !punched.containsKey(upstream.peer.key());
            fail(upstream, "it does not answer; check that it runs, its SOF_MESH_PORT, and the firewall (UDP)");
            if (isUnreachable) {
                traversal.unreachable(upstream.peer.key(), upstream.peer.isPinned());
            }
        } else if (upstream.isConnected()) {
            long limitNs = SILENT_RENEWALS * settings.refresh().toNanos();
            boolean isSilent = upstream.intake.takesStream && upstream.appraisal.silenceNs(nowNs) > limitNs;
            upstream.peer.stale(isSilent || !isUseful(upstream));
        }
    }

    /** A refusal has no seal, so it counts only until the upstream has proven its key. */
    private @Nullable Rejection onRefusal(Upstream upstream, Refusal refusal) {
        if (upstream.session() != null) {
            return Rejection.BAD_SEAL;
        }
        if (refusal == Refusal.FULL || refusal == Refusal.ADDRESS_FULL) {
            note(upstream, refusal.explanation, false);
            pool.onBusy(upstream.peer, nowNs);
        } else {
            fail(upstream, refusal.explanation);
        }
        return null;
    }

    private @Nullable Rejection onSealed(Kind kind, Upstream upstream, Message message) {
        Session session = upstream.session();
        Rejection fault = session == null ? Rejection.UNKNOWN_SESSION : session.open(message);
        if (fault != null) {
            return fault;
        }
        switch (kind) {
            case GRANT -> onGrant(upstream, message);
            case PULL_END -> events.onPullEnd(upstream, message, nowNs);
            default -> {
                note(upstream, "it closed the session", false);
                pool.onBusy(upstream.peer, nowNs);
            }
        }
        return null;
    }

    private void onGrant(Upstream upstream, Message grant) {
        upstream.onGrant(grant, settings.refresh(), arrivals.getOpaque(), nowNs);
        traversal.heard(upstream.peer.key(), upstream.peer.address(), grant.adverts());
        if (upstream.isConnected()) {
            return;
        }
        pool.onConnected(upstream.peer, isUseful(upstream), nowNs);
        if (upstream.isConnected()) {
            troubles.remove(upstream.peer.key());
            events.log("Connected to mesh upstream " + upstream.peer);
            Optional.ofNullable(punched.get(upstream.peer.key())).ifPresent(punch -> punch.complete(true));
        }
    }

    private static boolean isUseful(Upstream upstream) {
        return !upstream.intake.takesStream || upstream.flow == Flow.STREAMING;
    }

    private void fail(Upstream upstream, String why) {
        note(upstream, why, false);
        pool.onFailure(upstream.peer, nowNs);
    }

    /** Candidates that never connected come and go all day, and are not worth a line in the log. */
    private void note(Upstream upstream, String why, boolean isGrave) {
        boolean isNews = !why.equals(troubles.put(upstream.peer.key(), why));
        if (isNews && (isGrave || upstream.isConnected() || upstream.peer.isPinned())) {
            events.log("Dropped mesh upstream " + upstream.peer + ": " + why);
        }
    }

    /** Slots are taken in turn, so that what the cache remembers of a slot's last holder has aged out. */
    private int nextSlot() {
        int taken = 0;
        for (Upstream upstream : byKey.values()) {
            taken |= upstream.intake.holderBit();
        }
        do {
            lastSlot = (lastSlot + 1) % Inflow.SLOTS;
        } while ((taken >>> lastSlot & 1) != 0);
        return lastSlot;
    }
}
