package dev.shredmesh.gossip.mesh;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.spec.NamedParameterSpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import java.util.Objects;
import javax.crypto.KeyAgreement;
import org.jspecify.annotations.Nullable;

/** The Diffie-Hellman function behind session keys. {@link #X25519} is the real one; simulations use a cheaper one. */
@FunctionalInterface
public interface KeyExchange {
    int LENGTH = 32;

    KeyExchange X25519 = (secret, point) -> {
        byte[] bigEndian = new byte[LENGTH];
        for (int i = 0; i < LENGTH; i++) {
            bigEndian[i] = point[LENGTH - 1 - i];
        }
        bigEndian[0] &= 0x7F;
        try {
            KeyFactory keys = KeyFactory.getInstance("X25519");
            KeyAgreement agreement = KeyAgreement.getInstance("X25519");
            agreement.init(keys.generatePrivate(new XECPrivateKeySpec(NamedParameterSpec.X25519, secret)));
            BigInteger u = new BigInteger(1, bigEndian);
            agreement.doPhase(keys.generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, u)), true);
            return agreement.generateSecret();
        } catch (InvalidKeyException smallOrder) {
            return null;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has X25519", e);
        }
    };

    /** Null if the point has a small order, and so would give a key that anyone can guess. */
    byte @Nullable [] multiply(byte[] secret, byte[] point);

    default byte[] publicKey(byte[] secret) {
        byte[] basePoint = new byte[LENGTH];
        basePoint[0] = 9;
        return Objects.requireNonNull(multiply(secret, basePoint));
    }
}
