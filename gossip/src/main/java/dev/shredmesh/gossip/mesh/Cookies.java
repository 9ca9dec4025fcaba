package dev.shredmesh.gossip.mesh;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Proof that a peer receives at the address that it sends from. Nothing is stored until a cookie is spent. */
final class Cookies {
    static final int LENGTH = Long.BYTES + Hmac.LENGTH;
    private static final long LIFE_NS = TimeUnit.SECONDS.toNanos(5);

    private final Hmac hmac;
    private final long clockOffsetNs;
    /** The caller's limit on handshakes bounds it. */
    private final Map<ByteBuffer, Long> spentNs = new LinkedHashMap<>();

    Cookies(byte[] secret, RandomGenerator random) {
        hmac = new Hmac(secret);
        clockOffsetNs = random.nextLong();
    }

    byte[] issue(InetSocketAddress to, long sessionId, long nowNs) {
        long stamp = nowNs + clockOffsetNs;
        byte[] tag = hmac.of(
                Message.start(Kind.COOKIE, 0, sessionId).put(to).putLong(stamp).soFar());
        return ByteBuffer.allocate(LENGTH).putLong(stamp).put(tag).array();
    }

    /** Null if this node issued the cookie lately, for this address and session, and it is unspent. */
    @Nullable
    Rejection check(byte[] cookie, InetSocketAddress from, long sessionId, long nowNs) {
        long issuedNs = ByteBuffer.wrap(cookie).getLong() - clockOffsetNs;
        if (nowNs - issuedNs > LIFE_NS || !MessageDigest.isEqual(cookie, issue(from, sessionId, issuedNs))) {
            return Rejection.BAD_COOKIE;
        }
        return spentNs.containsKey(ByteBuffer.wrap(cookie)) ? Rejection.REPLAYED : null;
    }

    void spend(byte[] cookie, long nowNs) {
        Iterator<Long> oldestFirst = spentNs.values().iterator();
        while (oldestFirst.hasNext() && nowNs - oldestFirst.next() > LIFE_NS) {
            oldestFirst.remove();
        }
        spentNs.put(ByteBuffer.wrap(cookie), nowNs);
    }
}
