package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.metric.EnumCounters;
import dev.shredmesh.wire.metric.Metrics;
import dev.shredmesh.wire.net.DatagramSink;
import dev.shredmesh.wire.net.Endpoint;
import dev.shredmesh.wire.rate.TokenBucket;
import java.net.InetSocketAddress;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The upstream's half of the handshake. It checks the cheapest things first, keeps nothing for an unproven address, and
 * never answers one with more bytes than it sent.
 */
final class Doorkeeper {
    private static final int COOKIES_PER_SEC = 4096;
    private static final int JOINS_PER_SEC = 256;
    private static final int JOINS_PER_HOST_PER_SEC = 8;
    private static final int HOST_CELLS = 256;

    private final Credentials credentials;
    private final Subscribers subscribers;
    private final DatagramSink sink;
    private final Cookies cookies;
    private final TokenBucket hellos;
    private final TokenBucket strangerJoins;
    private final TokenBucket allowlistedJoins;
    private final TokenBucket[] joinsByHost = new TokenBucket[HOST_CELLS];
    private final long hostSeed;
    private final EnumCounters<Refusal> refusals;

    Doorkeeper(Credentials credentials, Subscribers subscribers, DatagramSink sink, Metrics metrics, long nowNs) {
        this.credentials = credentials;
        this.subscribers = subscribers;
        this.sink = sink;
        cookies = new Cookies(credentials.newSecret(), credentials.random());
        hellos = new TokenBucket(COOKIES_PER_SEC, COOKIES_PER_SEC, nowNs);
        strangerJoins = new TokenBucket(JOINS_PER_SEC, JOINS_PER_SEC, nowNs);
        allowlistedJoins = new TokenBucket(JOINS_PER_SEC, JOINS_PER_SEC, nowNs);
        long burst = JOINS_PER_HOST_PER_SEC + 2L * subscribers.settings().maxPeersPerIp();
        Arrays.setAll(joinsByHost, unused -> new TokenBucket(JOINS_PER_HOST_PER_SEC, burst, nowNs));
        hostSeed = credentials.random().nextLong();
        refusals = metrics.counters(
                "sof_mesh_refusals_total", "Handshakes that this node turned away.", "reason", Refusal.class);
    }

    @Nullable
    Rejection onHello(InetSocketAddress from, Message hello, long nowNs) {
        if (hello.remaining() < Dial.HELLO_PADDING) {
            return Rejection.MALFORMED;
        }
        if (!hellos.tryTake(1, nowNs)) {
            return Rejection.RATE_LIMITED;
        }
        if (hello.version() != Header.VERSION) {
            refuse(from, hello, Refusal.VERSION);
            return Rejection.OTHER_VERSION;
        }
        Message.start(Kind.COOKIE, 0, hello.sessionId())
                .put(cookies.issue(from, hello.sessionId(), nowNs))
                .put(from)
                .sendTo(from, sink);
        return null;
    }

    @Nullable
    Rejection onJoin(InetSocketAddress from, Message join, long nowNs) {
        byte[] signature = join.cutTrailer(Signer.SIGNATURE_LENGTH);
        byte[] cookie = join.bytes(Cookies.LENGTH);
        Pubkey key = join.key();
        Pubkey addressee = join.key();
        Terms terms = Terms.read(join);
        Rejection fault = cookies.check(cookie, from, join.sessionId(), nowNs);
        if (fault != null) {
            return fault;
        }
        if (!mayCheck(from, key, nowNs)) {
            return Rejection.RATE_LIMITED;
        }
        cookies.spend(cookie, nowNs);
        if (!addressee.equals(credentials.signer().pubkey()) || key.equals(addressee)) {
            return refuse(from, join, Refusal.WRONG_KEY);
        }
        if (!credentials.isSigned(key, signature, join.whole())) {
            return Rejection.BAD_SIGNATURE;
        }
        Refusal refusal = subscribers.makeRoom(key, from, join.sessionId());
        return refusal != null ? refuse(from, join, refusal) : welcome(from, join, key, terms, nowNs);
    }

    private @Nullable Rejection welcome(InetSocketAddress to, Message join, Pubkey key, Terms terms, long nowNs) {
        MeshSettings settings = subscribers.settings();
        byte[] secret = credentials.newSecret();
        Message welcome = new Terms(
                        credentials.exchange().publicKey(secret),
                        Terms.PULL | (settings.isStreaming() ? Terms.STREAM : 0),
                        subscribers.freeSeats())
                .write(Message.start(Kind.WELCOME, 0, join.sessionId()));
        Session session = credentials.agree(join.sessionId(), secret, terms.ephemeral(), join.whole(), welcome.soFar());
        if (session == null) {
            return Rejection.MALFORMED;
        }
        subscribers.add(new Subscriber(key, to, session, terms, settings, nowNs), nowNs);
        welcome.put(credentials.sign(join.whole(), welcome.soFar())).sendTo(to, sink);
        return null;
    }

    private boolean mayCheck(InetSocketAddress from, Pubkey claimed, long nowNs) {
        Endpoint host = Endpoint.of(from);
        int cell = host.set(host.high(), host.high() == 0 ? host.low() : 0, 0).hash(hostSeed) & (HOST_CELLS - 1);
        TokenBucket shared = subscribers.settings().allowlist().contains(claimed) ? allowlistedJoins : strangerJoins;
        return joinsByHost[cell].tryTake(1, nowNs) && shared.tryTake(1, nowNs);
    }

    private @Nullable Rejection refuse(InetSocketAddress to, Message request, Refusal reason) {
        refusals.increment(reason);
        Message.start(Kind.REFUSE, reason.code, request.sessionId()).sendTo(to, sink);
        return null;
    }
}
