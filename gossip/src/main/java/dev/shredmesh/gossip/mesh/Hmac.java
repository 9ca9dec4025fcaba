package dev.shredmesh.gossip.mesh;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** HMAC-SHA-256 under one key, cut to 16 bytes. One thread owns it. */
final class Hmac {
    static final int LENGTH = 16;
    private static final String ALGORITHM = "HmacSHA256";

    private final Mac mac;

    Hmac(byte[] key) {
        try {
            mac = Mac.getInstance(ALGORITHM);
            mac.init(new SecretKeySpec(key, ALGORITHM));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has " + ALGORITHM, e);
        }
    }

    byte[] of(byte[] message) {
        return Arrays.copyOf(mac.doFinal(message), LENGTH);
    }

    boolean matches(byte[] message, byte[] tag) {
        return MessageDigest.isEqual(of(message), tag);
    }
}
