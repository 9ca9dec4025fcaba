package dev.shredmesh.repair.client;

import dev.shredmesh.repair.client.ClientCounters.Ignored;
import dev.shredmesh.repair.codec.BlockReply;
import dev.shredmesh.repair.codec.Reply;
import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.rate.TokenBucket;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.ShredChecks;
import dev.shredmesh.wire.shred.ShredView;
import java.net.InetSocketAddress;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.EpochClock;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** The client's side of the wire: signs requests, matches replies to them, and answers pings. */
public final class Requester {
    private static final int PING_CHECKS_PER_SEC = 256;

    private final Signer self;
    private final Verifier verifier;
    private final EpochClock clock;
    private final DatagramSink sink;
    private final ShredView shred = new ShredView();
    private final MerkleTree tree = new MerkleTree();
    private final MerkleHasher hasher = new MerkleHasher();
    /** Apart, so that pings from elsewhere cannot use up the checks of those from a peer's own address. */
    private final TokenBucket checksFromPeers;

    private final TokenBucket checksFromElsewhere;
    private final ClientCounters counters;

    /** The sink must send from the socket that replies are read on. */
    public Requester(Signer self, Verifier verifier, EpochClock clock, DatagramSink sink, Metrics metrics, long nowNs) {
        this.self = self;
        this.verifier = verifier;
        this.clock = clock;
        this.sink = sink;
        this.checksFromPeers = new TokenBucket(PING_CHECKS_PER_SEC, PING_CHECKS_PER_SEC, nowNs);
        this.checksFromElsewhere = new TokenBucket(PING_CHECKS_PER_SEC, PING_CHECKS_PER_SEC, nowNs);
        this.counters = new ClientCounters(metrics);
    }

    void send(Outstanding.Sent request) {
        RepairPeer peer = request.peer.peer;
        byte[] bytes = Request.encode(request.query, self, peer.key(), clock.time(), request.nonce);
        if (sink.send(peer.address(), new UnsafeBuffer(bytes), 0, bytes.length)) {
            counters.sent.increment();
            counters.kinds.increment(request.query.kind());
        } else {
            counters.sendErrors.increment();
        }
    }

    /** What the shred was asked for; null unless it fits an outstanding request. One that does not fit cancels its nonce. */
    @Nullable
    Errand takeShred(Outstanding outstanding, DirectBuffer buffer, int offset, long nowNs) {
        Outstanding.Sent request = outstanding.find(Reply.nonce(buffer, offset));
        if (request == null) {
            ignore(Ignored.UNKNOWN_NONCE);
            return null;
        }
        if (ShredChecks.checkFormat(shred.wrap(buffer, offset), ShredView.DATA_LENGTH) != null
                || !request.query.isAnsweredBy(shred)
                || (request.errand instanceof BlockGaps block && !isOf(block))) {
            outstanding.cancel(request);
            ignore(Ignored.WRONG_SHRED);
            return null;
        }
        outstanding.onReply(request, shred, nowNs);
        counters.replies.increment();
        return request.errand;
    }

    /** Takes any datagram that is neither a ping nor of a shred's length. */
    void takeProof(Outstanding outstanding, DirectBuffer buffer, int offset, int length, long nowNs) {
        Outstanding.Sent request =
                BlockReply.isPossibleLength(length) ? outstanding.find(BlockReply.nonce(buffer, offset, length)) : null;
        if (request == null || request.query.kind().isForShreds()) {
            ignore(Ignored.MALFORMED);
        } else if (request.errand instanceof BlockGaps block
                && block.takeProof(request.query, buffer, offset, length, nowNs)) {
            outstanding.onReply(request, nowNs);
            counters.replies.increment();
        } else {
            outstanding.cancel(request);
            ignore(Ignored.BAD_PROOF);
        }
    }

    /** Answers only a peer of the sample, and at its known address: a ping's source may be forged. */
    boolean pong(@Nullable PeerHealth pinger, InetSocketAddress from, DirectBuffer ping, int offset, long nowNs) {
        if (pinger == null
                || !pinger.mayPong(nowNs)
                || !(from.equals(pinger.peer.address()) ? checksFromPeers : checksFromElsewhere).tryTake(1, nowNs)
                || !PingPong.isSigned(verifier, ping, offset)) {
            return ignore(Ignored.UNWANTED_PING);
        }
        pinger.onPong(nowNs);
        boolean wasSent =
                sink.send(pinger.peer.address(), PingPong.REPAIR.pong(self, ping, offset), 0, PingPong.LENGTH);
        (wasSent ? counters.pongs : counters.sendErrors).increment();
        return wasSent;
    }

    private boolean isOf(BlockGaps block) {
        tree.resetTo(shred, hasher);
        return block.hasRoot(shred.index(), tree.root());
    }

    private boolean ignore(Ignored reason) {
        counters.ignored.increment(reason);
        return false;
    }
}
