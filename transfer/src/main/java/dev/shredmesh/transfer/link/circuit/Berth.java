package dev.shredmesh.transfer.link.circuit;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.Set;

/** One reservation: a proven key at a proven address, the only kind of place that the carrier sends to. */
final class Berth {
    final Pubkey key;
    final InetSocketAddress address;
    final long nonce;
    final long token;
    final Set<Circuit> circuits = new LinkedHashSet<>();
    /** Each costs a signature. */
    final TokenBucket receipts;

    long renewedNs;
    long receiptSerial;

    Berth(Pubkey key, InetSocketAddress address, long nonce, long token, long nowNs) {
        this.key = key;
        this.address = address;
        this.nonce = nonce;
        this.token = token;
        this.receipts = new TokenBucket(5, 20, nowNs);
        this.renewedNs = nowNs;
    }
}
