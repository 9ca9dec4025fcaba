package dev.shredmesh.repair.server;

import dev.shredmesh.repair.codec.Request;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.leader.Stakes;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.ping.PingCache;
import dev.shredmesh.wire.ping.PingPong;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Lets through the requests of keys that have ponged from the address that they ask from. Any other gets at most a
 * ping, which is shorter than every request, so a forged source address cannot be used to amplify traffic.
 */
final class PingGate {
    private static final int CAPACITY = 65_536;
    private static final long LOOK_UP_NS = TimeUnit.SECONDS.toNanos(1);

    private final LinkedHashMap<Pubkey, Client> clients = new LinkedHashMap<>(16, 0.75f, true);

    private final Stakes stakes;
    private final Verifier verifier;
    private final PingCache proofs;
    private final CheckAllowance requestChecks;
    private final CheckAllowance pongChecks;
    private final ServerCounters counters;
    private ServerSettings settings;

    PingGate(
            ServerSettings settings,
            Signer self,
            Verifier verifier,
            Stakes stakes,
            RandomGenerator random,
            ServerCounters counters,
            long nowNs) {
        this.settings = settings;
        this.stakes = stakes;
        this.verifier = verifier;
        this.proofs =
                new PingCache(PingPong.REPAIR, self, verifier, CAPACITY, CheckAllowance.TOTAL_PER_SEC, random, nowNs);
        this.requestChecks = new CheckAllowance(random.nextLong(), nowNs);
        this.pongChecks = new CheckAllowance(random.nextLong(), nowNs);
        this.counters = counters;
    }

    /** Null unless this key has ponged from this address. */
    @Nullable
    Client provenClient(Pubkey key, Endpoint from, long nowNs) {
        Client client = clients.get(key);
        if (client == null || (client.source.isSameAs(from) && nowNs - client.lookedUpNs < LOOK_UP_NS)) {
            return client;
        }
        InetSocketAddress address = from.toSocketAddress();
        return proofs.isProven(key, address, nowNs) ? lookedUp(client, address, nowNs) : null;
    }

    /** Pings the sender of a request that is well signed, and returns why the request itself goes no further. */
    Refusal challenge(
            Pubkey key, Endpoint from, DirectBuffer buffer, int offset, int length, DatagramSink sink, long nowNs) {
        if (!requestChecks.has(from, nowNs)) {
            return Refusal.STRANGER_RATE;
        }
        InetSocketAddress address = from.toSocketAddress();
        if (!Addresses.isUsable(address, true)) {
            return Refusal.BAD_SOURCE;
        }
        if (!proofs.isPingDue(key, address, nowNs)) {
            return Refusal.UNPROVEN;
        }
        requestChecks.take(from, nowNs);
        counters.checks.increment();
        byte[] request = new byte[length];
        buffer.getBytes(offset, request);
        if (!Request.isSigned(verifier, request)) {
            return Refusal.BAD_SIGNATURE;
        }
        pingIfDue(key, address, sink, nowNs);
        return Refusal.UNPROVEN;
    }

    /** Also renews a proof that is getting old, while its owner is still served. */
    void pingIfDue(Pubkey key, InetSocketAddress address, DatagramSink sink, long nowNs) {
        if (proofs.pingIfDue(key, address, sink, nowNs)) {
            counters.pings.increment();
        }
    }

    /** Null if the pong proved its sender. */
    @Nullable
    Refusal onPong(Endpoint from, DirectBuffer buffer, int offset, long nowNs) {
        if (!pongChecks.has(from, nowNs)) {
            return Refusal.STRANGER_RATE;
        }
        InetSocketAddress address = from.toSocketAddress();
        if (!proofs.answersOurPing(address, buffer, offset, nowNs)) {
            return Refusal.BAD_PONG;
        }
        pongChecks.take(from, nowNs);
        counters.checks.increment();
        if (!proofs.onPong(address, buffer, offset, nowNs)) {
            return Refusal.BAD_PONG;
        }
        Pubkey key = PingPong.sender(buffer, offset);
        lookedUp(
                clients.computeIfAbsent(
                        key, unused -> new Client(key, address, settings.requestsPerPeerPerSec(), nowNs)),
                address,
                nowNs);
        if (clients.size() > CAPACITY) {
            clients.remove(clients.keySet().iterator().next());
        }
        return null;
    }

    /** Proofs stay, so no client has to pong again. */
    void settings(ServerSettings next, long nowNs) {
        int rate = next.requestsPerPeerPerSec();
        settings = next;
        for (Client client : clients.values()) {
            client.rank = rankOf(client.key);
            if (client.requests.capacity() != rate) {
                client.requests = new TokenBucket(rate, rate, nowNs);
            }
        }
    }

    int size() {
        return proofs.size();
    }

    private Client lookedUp(Client client, InetSocketAddress address, long nowNs) {
        client.address = address;
        client.source.set(address);
        client.lookedUpNs = nowNs;
        client.rank = rankOf(client.key);
        return client;
    }

    private long rankOf(Pubkey key) {
        return settings.allowlist().contains(key) ? Client.ALLOW_LISTED : stakes.lamportsOf(key);
    }
}
