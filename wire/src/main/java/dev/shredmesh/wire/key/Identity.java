package dev.shredmesh.wire.key;

import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.security.Signature;
import net.i2p.crypto.eddsa.spec.EdDSANamedCurveTable;
import net.i2p.crypto.eddsa.spec.EdDSAPrivateKeySpec;

/** An Ed25519 key pair. Any thread may sign with it. */
public final class Identity implements Signer {
    public static final int SEED_LENGTH = 32;

    private final byte[] seed;
    private final Pubkey pubkey;
    private final ThreadLocal<Signature> engine;

    @SuppressWarnings("ThreadLocalUsage") // One engine for each thread and key, so that signers never wait.
    Identity(byte[] seed, Ed25519 library) {
        if (seed.length != SEED_LENGTH) {
            throw new IllegalArgumentException("a seed has 32 bytes, not " + seed.length);
        }
        this.seed = seed.clone();
        this.pubkey = Pubkey.of(new EdDSAPrivateKeySpec(seed, EdDSANamedCurveTable.ED_25519_CURVE_SPEC)
                .getA()
                .toByteArray());
        this.engine = ThreadLocal.withInitial(() -> newEngine(library));
    }

    public static Identity fromSeed(byte[] seed) {
        return new Identity(seed, Ed25519.fastest());
    }

    public static Identity generate() {
        byte[] seed = new byte[SEED_LENGTH];
        new SecureRandom().nextBytes(seed);
        return fromSeed(seed);
    }

    @Override
    public Pubkey pubkey() {
        return pubkey;
    }

    /** A copy of the secret. */
    public byte[] seed() {
        return seed.clone();
    }

    @Override
    public byte[] sign(byte[] message, int offset, int length) {
        try {
            Signature signature = engine.get();
            signature.update(message, offset, length);
            return signature.sign();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("signing failed", e);
        }
    }

    @Override
    public String toString() {
        return pubkey.toString();
    }

    private Signature newEngine(Ed25519 library) {
        try {
            return library.signing(Ed25519.privateSpec(seed));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(library + " refused a well-formed key", e);
        }
    }
}
