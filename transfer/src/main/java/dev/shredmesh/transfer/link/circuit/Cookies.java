package dev.shredmesh.transfer.link.circuit;

import dev.shredmesh.transfer.link.packet.Context;
import dev.shredmesh.transfer.link.packet.Packets;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.concurrent.TimeUnit;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Proves, with no state, that a client can be reached at the address that it sends from. */
final class Cookies {
    private static final String ALGORITHM = "HmacSHA256";
    private static final long PERIOD_NS = TimeUnit.SECONDS.toNanos(15);

    private final byte[] secret = new byte[32];

    Cookies(Context context) {
        context.random().nextBytes(secret);
    }

    long issue(InetSocketAddress address, long nonce, long nowNs) {
        ByteBuf input = Packets.writeAddress(Packets.body(), address)
                .writeLong(nonce)
                .writeLong(Math.floorDiv(nowNs, PERIOD_NS));
        try {
            Mac mac = Mac.getInstance(ALGORITHM);
            mac.init(new SecretKeySpec(secret, ALGORITHM));
            return ByteBuffer.wrap(mac.doFinal(ByteBufUtil.getBytes(input))).getLong();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has " + ALGORITHM, e);
        }
    }

    boolean isValid(long cookie, InetSocketAddress address, long nonce, long nowNs) {
        return cookie == issue(address, nonce, nowNs) || cookie == issue(address, nonce, nowNs - PERIOD_NS);
    }
}
