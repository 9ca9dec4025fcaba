package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;

/** A peer with a proven key and address that this node serves. It belongs to the control thread. */
final class Subscriber {
    private static final int REQUESTS_PER_SEC = 1024;
    private static final int REQUEST_BURST = 256;
    private static final int PEERS_TO_FILL_PULL_BUDGET = 4;

    final Pubkey key;
    final InetSocketAddress address;
    final Session session;
    final boolean wantsStream;
    final Seat seat;
    final TokenBucket requests;
    TokenBucket pullBytes;
    long leaseEndNs;
    /** Its first lease has come, which shows that it holds the session key and is ready for shreds. */
    boolean isConfirmed;

    boolean isSeated;
    Flow flow = Flow.NOT_ASKED;
    long pulledShreds;
    /** Its own, as it said when it joined. */
    int freeSeats;

    Subscriber(Pubkey key, InetSocketAddress address, Session session, Terms terms, MeshSettings settings, long nowNs) {
        this.key = key;
        this.address = address;
        this.session = session;
        wantsStream = terms.has(Terms.STREAM);
        freeSeats = terms.freeSeats();
        seat = new Seat(session.id(), address, settings.allowlist().contains(key), settings.stream(), nowNs);
        requests = new TokenBucket(REQUESTS_PER_SEC, REQUEST_BURST, nowNs);
        pullBytes = pullBudget(settings, nowNs);
    }

    /** New terms for the same session. */
    void apply(MeshSettings settings, long nowNs) {
        seat.isAllowlisted = settings.allowlist().contains(key);
        seat.allowance = StreamLimits.bucket(settings.stream().sendsPerPeerPerSec(), nowNs);
        pullBytes = pullBudget(settings, nowNs);
    }

    boolean isAllowlisted() {
        return seat.isAllowlisted;
    }

    /** One IPv4 address, or one IPv6 /64. */
    boolean sharesHostWith(InetSocketAddress other) {
        Endpoint that = Endpoint.of(other);
        return seat.address.high() == that.high() && (that.high() != 0 || seat.address.low() == that.low());
    }

    void send(Message message, DatagramSink sink) {
        session.seal(message).sendTo(address, sink);
    }

    private static TokenBucket pullBudget(MeshSettings settings, long nowNs) {
        return ShredPullServer.bucket(settings.pullBytesPerSec() / PEERS_TO_FILL_PULL_BUDGET, nowNs);
    }
}
