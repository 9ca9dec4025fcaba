package dev.shredmesh.gossip.mesh;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * What a node proves itself and checks others with.
 *
 * @param random the source of every secret, so a {@code SecureRandom} outside simulations
 */
public record Credentials(Signer signer, Verifier verifier, KeyExchange exchange, RandomGenerator random) {
    /** Keeps these signatures apart from all else that a node's identity signs. */
    private static final byte[] DOMAIN = "shredmesh mesh handshake".getBytes(StandardCharsets.US_ASCII);

    byte[] newSecret() {
        byte[] secret = new byte[KeyExchange.LENGTH];
        random.nextBytes(secret);
        return secret;
    }

    byte[] sign(byte[]... transcript) {
        return signer.sign(joined(transcript));
    }

    boolean isSigned(Pubkey key, byte[] signature, byte[]... transcript) {
        return verifier.verify(key, joined(transcript), signature);
    }

    /** Null if the peer's ephemeral key is unusable. The two messages are taken without their signatures. */
    @Nullable
    Session agree(long sessionId, byte[] secret, byte[] peerEphemeral, byte[] join, byte[] welcome) {
        byte[] shared = exchange.multiply(secret, peerEphemeral);
        return shared == null ? null : new Session(sessionId, Sha256.newDigest().digest(joined(shared, join, welcome)));
    }

    private static byte[] joined(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        all.writeBytes(DOMAIN);
        for (byte[] part : parts) {
            all.writeBytes(part);
        }
        return all.toByteArray();
    }
}
