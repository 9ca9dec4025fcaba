package dev.shredmesh.wire.ping;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import java.security.MessageDigest;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Solana's ping and pong, which differ between gossip and repair only in their tags. Both are a u32 tag, the sender's
 * key, 32 bytes and a signature over those 32: in a ping a token, and in a pong the token's hash.
 */
public enum PingPong {
    GOSSIP(4, 5),
    REPAIR(0, 7);

    public static final int LENGTH = 132;
    public static final int TOKEN_LENGTH = 32;

    private static final int KEY_OFFSET = 4;
    private static final int TOKEN_OFFSET = 36;
    private static final int SIGNATURE_OFFSET = 68;
    private static final byte[] HASH_PREFIX = "SOLANA_PING_PONG".getBytes(US_ASCII);

    private final int pingTag;
    private final int pongTag;

    PingPong(int pingTag, int pongTag) {
        this.pingTag = pingTag;
        this.pongTag = pongTag;
    }

    /** By length and tag alone. */
    public boolean isPing(DirectBuffer buffer, int offset, int length) {
        return length == LENGTH && buffer.getInt(offset, LITTLE_ENDIAN) == pingTag;
    }

    /** By length and tag alone. */
    public boolean isPong(DirectBuffer buffer, int offset, int length) {
        return length == LENGTH && buffer.getInt(offset, LITTLE_ENDIAN) == pongTag;
    }

    /** The token must be the caller's own: a signature over 32 foreign bytes could stand for a shred's. */
    public DirectBuffer ping(Signer self, byte[] token) {
        if (token.length != TOKEN_LENGTH) {
            throw new IllegalArgumentException("a token has 32 bytes, not " + token.length);
        }
        return encode(pingTag, self, token);
    }

    /** The answer to the ping at the offset, whose signature the caller has checked. */
    public DirectBuffer pong(Signer self, DirectBuffer ping, int offset) {
        return encode(pongTag, self, hashOf(body(ping, offset)));
    }

    /** The key that a ping or pong claims to be from. */
    public static Pubkey sender(DirectBuffer buffer, int offset) {
        return Pubkey.read(buffer, offset + KEY_OFFSET);
    }

    /** Whether a ping or pong is signed by its {@link #sender}. */
    public static boolean isSigned(Verifier verifier, DirectBuffer buffer, int offset) {
        byte[] message = new byte[LENGTH];
        buffer.getBytes(offset, message);
        return verifier.verify(sender(buffer, offset), message, TOKEN_OFFSET, TOKEN_LENGTH, message, SIGNATURE_OFFSET);
    }

    /** A ping's token, or a pong's hash. */
    public static byte[] body(DirectBuffer buffer, int offset) {
        byte[] body = new byte[TOKEN_LENGTH];
        buffer.getBytes(offset + TOKEN_OFFSET, body);
        return body;
    }

    static byte[] hashOf(byte[] token) {
        MessageDigest digest = Sha256.newDigest();
        digest.update(HASH_PREFIX);
        return digest.digest(token);
    }

    private static DirectBuffer encode(int tag, Signer self, byte[] body) {
        UnsafeBuffer message = new UnsafeBuffer(new byte[LENGTH]);
        message.putInt(0, tag, LITTLE_ENDIAN);
        self.pubkey().write(message, KEY_OFFSET);
        message.putBytes(TOKEN_OFFSET, body);
        message.putBytes(SIGNATURE_OFFSET, self.sign(body));
        return message;
    }
}
