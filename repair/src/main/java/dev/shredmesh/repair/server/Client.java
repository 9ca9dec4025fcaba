package dev.shredmesh.repair.server;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;

/** A key that has ponged, from one address or more. Its allowance is the key's, so more ports buy no more requests. */
final class Client {
    static final long UNSTAKED = 0;
    static final long ALLOW_LISTED = Long.MAX_VALUE;

    final Pubkey key;

    /** The address at which the proof was last looked up, when the rank was too. */
    final Endpoint source = new Endpoint();

    InetSocketAddress address;
    TokenBucket requests;
    long lookedUpNs;
    /** Its stake in lamports, or one of the two constants. */
    long rank;

    long suspectUntilNs;

    Client(Pubkey key, InetSocketAddress address, int requestsPerSec, long nowNs) {
        this.key = key;
        this.address = address;
        this.requests = new TokenBucket(requestsPerSec, requestsPerSec, nowNs);
        this.suspectUntilNs = nowNs;
    }

    boolean isAllowListed() {
        return rank == ALLOW_LISTED;
    }
}
