package dev.shredmesh.gossip.mesh;

import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import java.nio.BufferUnderflowException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One node's part in the mesh, as a state machine that is handed datagrams and the time. It has two halves, which share
 * only snapshots and counters. The hot thread runs {@link #inflow()} and {@link #outflow()}. One control thread calls
 * the rest, apart from what is marked.
 */
public final class Mesh {
    private static final long TICK_NS = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long LONELY_TICK_NS = TimeUnit.SECONDS.toNanos(1);
    private static final long MIN_CANDIDATE_TTL_NS = TimeUnit.SECONDS.toNanos(30);

    private final Traversal traversal = new Traversal();
    private final Pubkey self;
    private final long candidateTtlNs;
    private final Inflow inflow;
    private final Outflow outflow;
    private final Upstreams upstreams;
    private final Subscribers subscribers;
    private final Doorkeeper doorkeeper;
    private final ShredPullServer pullServer;
    private final PullClient pullClient;
    private final Observations observations;
    private final Reporter reporter;
    private final EnumCounters<Rejection> rejections;
    private final Consumer<String> log;
    private volatile boolean canPull;
    private long nextTickNs;

    /**
     * What the mesh runs on.
     *
     * @param control sends from the mesh socket, on the control thread
     * @param stream sends from the same socket, on the hot thread
     * @param cacheCells the cache's capacity in shreds
     * @param isUnderPressure while true, each pulled byte costs ten
     */
    public record Wiring(
            DatagramSink control,
            StreamOutput stream,
            ShredCache.Reader cache,
            int cacheCells,
            BooleanSupplier isUnderPressure,
            Consumer<String> log) {}

    public Mesh(MeshSettings settings, Credentials credentials, Wiring wiring, Metrics metrics, long nowNs) {
        DatagramSink sink = wiring.control;
        self = credentials.signer().pubkey();
        log = wiring.log;
        candidateTtlNs = Math.max(MIN_CANDIDATE_TTL_NS, 3 * settings.refresh().toNanos());
        nextTickNs = nowNs;
        rejections = Rejection.counters(metrics);
        inflow = new Inflow(metrics);
        FanOut fanOut = new FanOut(settings.stream(), wiring.stream, metrics, nowNs);
        outflow = new Outflow(inflow, fanOut, settings.isGating(), wiring.cacheCells, metrics);
        upstreams = new Upstreams(
                settings, credentials, inflow, outflow.arrivals, traversal, sink, new UpstreamEvents(), metrics, nowNs);
        pullServer = new ShredPullServer(settings, wiring.cache, wiring.isUnderPressure, sink, metrics, nowNs);
        pullClient = new PullClient(upstreams::ranked, metrics);
        Seating seating = new Seating(settings, outflow, nowNs);
        subscribers = new Subscribers(settings, seating, pullServer, traversal, upstreams::holderBit, sink, metrics);
        doorkeeper = new Doorkeeper(credentials, subscribers, sink, metrics, nowNs);
        observations = new Observations(credentials.random(), sink);
        reporter = new Reporter(upstreams, subscribers, pullServer, pullClient, outflow);
    }

    public Inflow inflow() {
        return inflow;
    }

    public Outflow outflow() {
        return outflow;
    }

    /** Takes what {@link Inflow#sort} called control. Call {@link #poll} next. */
    public void onControl(InetSocketAddress from, DirectBuffer buffer, int offset, int length, long nowNs) {
        Rejection fault;
        try {
            fault = dispatch(from, Message.copyOf(buffer, offset, length), nowNs);
        } catch (BufferUnderflowException truncated) {
            fault = Rejection.MALFORMED;
        }
        if (fault != null) {
            rejections.increment(fault);
        }
        tickBy(nowNs + TICK_NS);
    }

    /** Does what is due, and returns how long the caller may wait before it calls again. */
    public long poll(long nowNs) {
        if (nowNs - upstreams.dueNs(nextTickNs) >= 0) {
            upstreams.tick(nowNs);
        }
        if (nowNs - nextTickNs >= 0) {
            subscribers.tick(nowNs);
            observations.tick(nowNs);
            boolean isLonely =
                    subscribers.all().isEmpty() && upstreams.pool.peers().isEmpty() && observations.isEmpty();
            nextTickNs = nowNs + (isLonely ? LONELY_TICK_NS : TICK_NS);
        }
        canPull = upstreams.canPull();
        pullClient.expire(nowNs);
        return pullServer.serve(nowNs) > 0 ? 0 : Math.max(0, pullClient.dueNs(upstreams.dueNs(nextTickNs)) - nowNs);
    }

    /** Takes a new allow-list, gating and budgets, and keeps every session. The rest of {@code next} must be as it was. */
    public void apply(MeshSettings next, long nowNs) {
        outflow.gate(next.isGating());
        subscribers.apply(next, nowNs);
    }

    /**
     * The cluster has begun anew. An upstream that followed it sooner seemed to forge, and one that has not is of no use,
     * so all that was learned of upstreams is forgotten: name them again.
     */
    public void forgetCluster(long nowNs) {
        upstreams.startOver(nowNs);
    }

    /** Gossip shows this node's mark. The word holds for half a minute, or three refreshes if that is longer. */
    public void discover(Pubkey key, InetSocketAddress address, long nowNs) {
        if (!key.equals(self)) {
            upstreams.pool.offer(key, address, "gossip", candidateTtlNs, nowNs);
            tickBy(nowNs + TICK_NS);
        }
    }

    /** An upstream that the operator named, of at most {@link MeshSettings#MAX_FIXED_PEERS}. This node's key is ignored. */
    public void pin(Pubkey key, InetSocketAddress address, long nowNs) {
        if (!key.equals(self)) {
            upstreams.pin(key, address);
            tickBy(nowNs + (upstreams.get(key) == null ? 0 : TICK_NS));
        }
    }

    /** An upstream that the operator named without an address. While none is known, traversal is told to find a way. */
    public void seek(Pubkey key) {
        if (!key.equals(self) && upstreams.pool.get(key) == null) {
            traversal.unreachable(key, true);
        }
    }

    /** From any thread: whether there is an upstream to pull from. */
    public boolean canPull() {
        return canPull;
    }

    /** Asks for at most 256 data shreds, by ascending index. {@code onMiss} runs if no upstream sent one of them. */
    public void pullIndices(long slot, int[] indices, Runnable onMiss, long nowNs) {
        List<Integer> wanted = Arrays.stream(indices).boxed().toList();
        pullClient.pull(new PullClient.Want(slot, 0, wanted, onMiss, new HashSet<>()), nowNs);
    }

    /** Asks for the data shreds from this index on. {@code onMiss} runs if no upstream sent any. */
    public void pullRange(long slot, int fromIndex, Runnable onMiss, long nowNs) {
        pullClient.pull(new PullClient.Want(slot, fromIndex, List.of(), onMiss, new HashSet<>()), nowNs);
    }

    /** As {@link MeshPaths#observe}. */
    public void observe(InetSocketAddress meshAddress, CompletableFuture<InetSocketAddress> result, long nowNs) {
        observations.start(meshAddress, result, nowNs);
        tickBy(nowNs + TICK_NS);
    }

    /** As {@link MeshPaths#punch}. */
    public void punch(Pubkey peer, InetSocketAddress address, CompletableFuture<Boolean> result, long nowNs) {
        upstreams.punch(peer, address, result, nowNs);
    }

    /** From any thread. */
    public Traversal traversal() {
        return traversal;
    }

    public MeshStatus status() {
        return reporter.status();
    }

    /** Whole sentences for the operator, each with the setting that mends it. */
    public List<String> warnings() {
        return reporter.warnings();
    }

    /** Tells every peer that this node is going. */
    public void close(long nowNs) {
        upstreams.close();
        subscribers.close(nowNs);
    }

    private @Nullable Rejection dispatch(InetSocketAddress from, Message message, long nowNs) {
        Kind kind = message.kind();
        if (message.version() != Header.VERSION && kind != Kind.HELLO && kind != Kind.REFUSE) {
            return Rejection.OTHER_VERSION;
        }
        if (kind == null) {
            return Rejection.MALFORMED;
        }
        if (kind == Kind.COOKIE && observations.onCookie(message)) {
            return null;
        }
        return switch (kind) {
            case HELLO -> doorkeeper.onHello(from, message, nowNs);
            case JOIN -> doorkeeper.onJoin(from, message, nowNs);
            case LEASE, LEAVE, PULL, CANCEL -> subscribers.onSealed(kind, from, message, nowNs);
            case COOKIE, WELCOME, REFUSE, GRANT, CLOSE, PULL_END ->
                upstreams.onMessage(kind, message, subscribers.freeSeats(), nowNs);
            case SHRED, PULLED_SHRED -> Rejection.MALFORMED;
        };
    }

    private void tickBy(long latestNs) {
        nextTickNs = latestNs - nextTickNs < 0 ? latestNs : nextTickNs;
    }

    private final class UpstreamEvents implements Upstreams.Events {
        @Override
        public void onOpened() {
            subscribers.linkToUpstreams();
        }

        @Override
        public void onClosed(Upstream upstream, long nowNs) {
            subscribers.linkToUpstreams();
            pullClient.onClosed(upstream, nowNs);
        }

        @Override
        public void onPullEnd(Upstream upstream, Message end, long nowNs) {
            pullClient.onEnd(upstream, end, nowNs);
        }

        @Override
        public void log(String line) {
            log.accept(line);
        }
    }
}
