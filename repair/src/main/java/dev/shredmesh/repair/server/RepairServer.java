package dev.shredmesh.repair.server;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.repair.block.HeldBlocks;
import dev.shredmesh.repair.codec.BlockReply;
import dev.shredmesh.repair.codec.Query;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.repair.codec.RequestKind;
import dev.shredmesh.ringcache.ShredCache;
import dev.shredmesh.wire.entry.BlockTree;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.rate.TokenBucket;
import dev.shredmesh.wire.shred.ShredView;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.random.RandomGenerator;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochClock;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Serves every {@link RequestKind} from the cache. One thread owns it.
 *
 * <p>A request meets the cheap checks as it arrives, and then waits by rank for budget. Its signature is checked last,
 * when there is both a shred and the budget to send it, so a flood costs few more checks than there are replies.
 */
public final class RepairServer {
    /** A client asks elsewhere after 150 ms. */
    static final long MAX_WAIT_NS = TimeUnit.MILLISECONDS.toNanos(100);

    static final int FORGERIES_PER_SEC = 128;

    private static final long MAX_SKEW_MS = TimeUnit.MINUTES.toMillis(10);
    private static final long SUSPECT_NS = TimeUnit.MINUTES.toNanos(1);

    private static final int PONG_TAG = 7;
    private static final int MISS = 0;

    private final Pubkey self;
    private final Verifier verifier;
    private final Sources sources;
    private final DatagramSink sink;
    private final ServerCounters counters;
    private final PingGate gate;
    private final RequestQueue queue;

    private final TokenBucket forgeries;
    private final DatagramSink pingSink = this::sendPing;
    private final UnsafeBuffer request = new UnsafeBuffer(0, 0);
    private final UnsafeBuffer reply = new UnsafeBuffer(new byte[Reply.LENGTH]);
    private final ShredView shred = new ShredView().wrap(reply, 0);
    private final DatagramSink blockPingSink = this::sendBlockPing;
    private Budget budget;
    private long nowNs;

    /**
     * What the server reads, all on its own thread.
     *
     * @param isStrict whether each byte costs ten now
     */
    public record Sources(
            ShredCache.Reader cache, HeldBlocks blocks, Stakes stakes, BooleanSupplier isStrict, EpochClock clock) {
        /** For a server that knows no block by its id. */
        public Sources(ShredCache.Reader cache, Stakes stakes, BooleanSupplier isStrict, EpochClock clock) {
            this(cache, new HeldBlocks(), stakes, isStrict, clock);
        }
    }

    /** Outside a simulation, {@code random} must be a secure one. */
    public RepairServer(
            ServerSettings settings,
            Signer self,
            Verifier verifier,
            Sources sources,
            DatagramSink sink,
            RandomGenerator random,
            Metrics metrics,
            long nowNs) {
        this.self = self.pubkey();
        this.verifier = verifier;
        this.sources = sources;
        this.sink = sink;
        this.counters = new ServerCounters(metrics, this::provenPeers);
        this.gate = new PingGate(settings, self, verifier, sources.stakes, random, counters, nowNs);
        this.queue = new RequestQueue(counters);
        this.budget = new Budget(settings, nowNs);
        this.forgeries = new TokenBucket(FORGERIES_PER_SEC, FORGERIES_PER_SEC, nowNs);
    }

    /** For a node without a server, whose counters then read 0. */
    public static void declareMetrics(Metrics metrics) {
        new ServerCounters(metrics, () -> 0);
    }

    /** Replaces the budgets and the allow-list. Waiting requests and proven clients stay. */
    public void settings(ServerSettings settings, long nowNs) {
        budget = new Budget(settings, nowNs);
        gate.settings(settings, nowNs);
    }

    /** Takes one datagram. A request is answered by a later {@link #serve}. */
    public void onDatagram(Endpoint from, DirectBuffer buffer, int offset, int length, long nowNs) {
        this.nowNs = nowNs;
        Refusal refusal = PingPong.REPAIR.isPong(buffer, offset, length)
                ? gate.onPong(from, buffer, offset, nowNs)
                : onRequest(from, buffer, offset, length);
        if (refusal != null) {
            counters.refuse(refusal);
        }
    }

    /** Deals with the first request in line. False if none waits, or there is no budget for it yet. */
    public boolean serve(long nowNs) {
        if (queue.isEmpty()) {
            return false;
        }
        this.nowNs = nowNs;
        budget.strict(sources.isStrict.getAsBoolean());
        RequestQueue.Waiting next = queue.first();
        boolean isBeyondUnstaked = next.isUnstaked() && !budget.coversUnstaked(nowNs);
        if (nowNs - next.sinceNs() > MAX_WAIT_NS) {
            counters.refuse(isBeyondUnstaked ? Refusal.UNSTAKED_BUDGET : Refusal.BUDGET);
        } else if (isBeyondUnstaked || !budget.covers(next.kind(), nowNs)) {
            return false;
        } else {
            answer(next);
        }
        queue.removeFirst();
        return true;
    }

    /** If so, {@link #serve} must be called again soon, whether or not a datagram comes. */
    public boolean hasWaiting() {
        return !queue.isEmpty();
    }

    private int provenPeers() {
        return gate.size();
    }

    private @Nullable Refusal onRequest(Endpoint from, DirectBuffer buffer, int offset, int length) {
        if (length < Integer.BYTES || Request.tag(buffer, offset) == PONG_TAG) {
            return Refusal.MALFORMED;
        }
        RequestKind kind = RequestKind.ofTag(Request.tag(buffer, offset));
        if (kind == null) {
            return Refusal.UNSUPPORTED_TAG;
        }
        if (length != kind.length()) {
            return Refusal.MALFORMED;
        }
        if (!Request.isFor(self, buffer, offset) || Request.isFrom(self, buffer, offset)) {
            return Refusal.WRONG_RECIPIENT;
        }
        long signedMs = Request.epochMs(buffer, offset);
        long nowMs = sources.clock.time();
        if (signedMs < nowMs - MAX_SKEW_MS || signedMs > nowMs + MAX_SKEW_MS) {
            return Refusal.BAD_TIMESTAMP;
        }
        Pubkey sender = Request.sender(buffer, offset);
        Client client = gate.provenClient(sender, from, nowNs);
        if (client == null) {
            return gate.challenge(sender, from, buffer, offset, length, pingSinkFor(kind), nowNs);
        }
        if (isShunned(client)) {
            return Refusal.FORGER;
        }
        if (!client.isAllowListed() && !client.requests.tryTake(1, nowNs)) {
            return Refusal.PEER_RATE;
        }
        queue.offer(client, kind, buffer, offset, nowNs);
        return null;
    }

    private void answer(RequestQueue.Waiting waiting) {
        if (isShunned(waiting.client())) {
            counters.refuse(Refusal.FORGER);
            return;
        }
        counters.handled.increment();
        request.wrap(waiting.request());
        Query query = Request.query(waiting.kind(), request, 0);
        int nonce = Request.nonce(request, 0);
        sources.cache.withholdPrivate(!waiting.client().isAllowListed());
        int length = write(query, nonce);
        if (length == MISS) {
            counters.misses.increment();
        } else if (isGenuine(waiting)) {
            int left = query.kind().maxReplies();
            boolean wasSent;
            do {
                wasSent = sendReply(waiting, length);
            } while (wasSent
                    && --left > 0
                    && shred.slot() > 0
                    && write(Query.highest(shred.parentSlot(), 0), nonce) != MISS);
            gate.pingIfDue(waiting.client().key, waiting.address(), pingSinkFor(query.kind()), nowNs);
        }
    }

    /** Writes the reply, and returns its length. */
    private int write(Query query, int nonce) {
        long slot = query.slot();
        int index = query.index();
        return switch (query.kind()) {
            case WINDOW_INDEX -> finishShred(sources.cache.copy(slot, index, nowNs, reply, 0), nonce);
            case HIGHEST_WINDOW_INDEX, ORPHAN ->
                finishShred(sources.cache.copyHighest(slot, index, nowNs, reply, 0) != ShredCache.MISSING, nonce);
            case PARENT_AND_FEC_SET_COUNT, FEC_SET_ROOT, WINDOW_INDEX_FOR_BLOCK_ID -> writeOfBlock(query, nonce);
        };
    }

    private int writeOfBlock(Query query, int nonce) {
        BlockTree tree = sources.blocks.find(query.block());
        int set = query.index() / ShredView.DATA_PER_SET;
        if (tree == null || set >= tree.setCount()) {
            return MISS;
        }
        if (query.kind() == RequestKind.PARENT_AND_FEC_SET_COUNT) {
            return BlockReply.putParent(reply, tree, nonce);
        }
        if (query.kind() == RequestKind.FEC_SET_ROOT) {
            return query.index() % ShredView.DATA_PER_SET == 0 ? BlockReply.putRoot(reply, tree, set, nonce) : MISS;
        }
        return finishShred(sources.cache.copy(query.slot(), query.index(), tree.leaf(set), nowNs, reply, 0), nonce);
    }

    private int finishShred(boolean wasCopied, int nonce) {
        Reply.putNonce(reply, 0, nonce);
        return wasCopied ? Reply.LENGTH : MISS;
    }

    private boolean isGenuine(RequestQueue.Waiting waiting) {
        counters.checks.increment();
        if (Request.isSigned(verifier, waiting.request())) {
            return true;
        }
        forgeries.tryTake(1, nowNs);
        waiting.client().suspectUntilNs = nowNs + SUSPECT_NS;
        counters.refuse(Refusal.BAD_SIGNATURE);
        return false;
    }

    /** A forgery may have been sent in another's name, so a client pays for one only while forgeries flood in. */
    private boolean isShunned(Client client) {
        return nowNs - client.suspectUntilNs < 0 && forgeries.available(nowNs) == 0;
    }

    private boolean sendReply(RequestQueue.Waiting waiting, int length) {
        boolean wasSent =
                budget.trySpend(length, waiting.isUnstaked(), nowNs) && send(waiting.address(), reply, 0, length);
        if (wasSent) {
            counters.responses.increment();
        }
        return wasSent;
    }

    /** A client reads a ping as one of the replies that it awaits, and the two families number it differently. */
    private DatagramSink pingSinkFor(RequestKind kind) {
        return kind.isForShreds() ? pingSink : blockPingSink;
    }

    private boolean sendBlockPing(InetSocketAddress to, DirectBuffer ping, int offset, int length) {
        reply.putBytes(0, ping, offset, length);
        reply.putInt(0, BlockReply.PING_TAG, LITTLE_ENDIAN);
        return sendPing(to, reply, 0, length);
    }

    private boolean sendPing(InetSocketAddress to, DirectBuffer ping, int offset, int length) {
        return budget.trySpend(length, false, nowNs) && send(to, ping, offset, length);
    }

    private boolean send(InetSocketAddress to, DirectBuffer buffer, int offset, int length) {
        if (!sink.send(to, buffer, offset, length)) {
            counters.refuse(Refusal.SEND_FAILED);
            return false;
        }
        counters.bytes.add(length);
        return true;
    }
}
