package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.net.DatagramSink;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** The subscriber's half of one handshake: hello, cookie, join, welcome. */
final class Dial {
    /** Makes a hello longer than any answer to it. */
    static final int HELLO_PADDING = 52;

    private static final int MAX_JOINS = 8;

    private final long sessionId;
    private final Pubkey upstream;
    private final InetSocketAddress address;
    private final Credentials credentials;
    private final DatagramSink sink;
    private byte @Nullable [] secret;
    private byte @Nullable [] join;
    private int joins;

    /** An upstream that has proven its key, with what it offers. */
    record Welcome(Session session, Terms terms) {}

    Dial(long sessionId, Pubkey upstream, InetSocketAddress address, Credentials credentials, DatagramSink sink) {
        this.sessionId = sessionId;
        this.upstream = upstream;
        this.address = address;
        this.credentials = credentials;
        this.sink = sink;
    }

    static void hello(long sessionId, InetSocketAddress to, DatagramSink sink) {
        Message.start(Kind.HELLO, 0, sessionId).put(new byte[HELLO_PADDING]).sendTo(to, sink);
    }

    /** A join that is lost, or whose answer is, is not sent again: its cookie is spent. This starts over. */
    void start() {
        join = null;
        hello(sessionId, address, sink);
    }

    /** False if it is not the cookie that is waited for. */
    boolean onCookie(Message cookie, int capabilities, int freeSeats) {
        if (join != null || joins == MAX_JOINS) {
            return false;
        }
        byte[] fresh = credentials.newSecret();
        Message message = Message.start(Kind.JOIN, 0, sessionId)
                .put(cookie.bytes(Cookies.LENGTH))
                .put(credentials.signer().pubkey().toBytes())
                .put(upstream.toBytes());
        new Terms(credentials.exchange().publicKey(fresh), capabilities, freeSeats).write(message);
        joins++;
        secret = fresh;
        join = message.soFar();
        message.put(credentials.sign(join)).sendTo(address, sink);
        return true;
    }

    /** Null unless the upstream signed this, in answer to the last join. */
    @Nullable
    Welcome onWelcome(Message welcome) {
        byte[] signature = welcome.cutTrailer(Signer.SIGNATURE_LENGTH);
        Terms terms = Terms.read(welcome);
        if (join == null || secret == null || !credentials.isSigned(upstream, signature, join, welcome.whole())) {
            return null;
        }
        Session session = credentials.agree(sessionId, secret, terms.ephemeral(), join, welcome.whole());
        return session == null ? null : new Welcome(session, terms);
    }
}
