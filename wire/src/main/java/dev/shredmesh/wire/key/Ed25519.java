package dev.shredmesh.wire.key;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.NoSuchAlgorithmException;
import java.security.Signature;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.HexFormat;
import net.i2p.crypto.eddsa.EdDSAEngine;
import net.i2p.crypto.eddsa.EdDSAPrivateKey;
import net.i2p.crypto.eddsa.EdDSAPublicKey;

/** The two Ed25519 libraries. Both sit behind the same strict checks, so they accept the same signatures. */
public enum Ed25519 {
    /** Amazon Corretto Crypto Provider: native, and several times faster. */
    CORRETTO {
        @Override
        public boolean isAvailable() {
            return Corretto.LOADED;
        }

        @Override
        Signature verifying(X509EncodedKeySpec key) throws GeneralSecurityException {
            Signature engine = Signature.getInstance(ALGORITHM, AmazonCorrettoCryptoProvider.INSTANCE);
            engine.initVerify(Corretto.keys().generatePublic(key));
            return engine;
        }

        @Override
        Signature signing(PKCS8EncodedKeySpec key) throws GeneralSecurityException {
            Signature engine = Signature.getInstance(ALGORITHM, AmazonCorrettoCryptoProvider.INSTANCE);
            engine.initSign(Corretto.keys().generatePrivate(key));
            return engine;
        }
    },

    /** i2p eddsa: plain Java. */
    PORTABLE {
        @Override
        public boolean isAvailable() {
            return true;
        }

        @Override
        Signature verifying(X509EncodedKeySpec key) throws GeneralSecurityException {
            Signature engine = new EdDSAEngine();
            engine.initVerify(new EdDSAPublicKey(key));
            return engine;
        }

        @Override
        Signature signing(PKCS8EncodedKeySpec key) throws GeneralSecurityException {
            Signature engine = new EdDSAEngine();
            engine.initSign(new EdDSAPrivateKey(key));
            return engine;
        }
    };

    private static final String ALGORITHM = "Ed25519";
    private static final String PUBLIC_KEY_DER = "302a300506032b6570032100";
    private static final String PRIVATE_KEY_DER = "302e020100300506032b657004220420";

    public static Ed25519 fastest() {
        return CORRETTO.isAvailable() ? CORRETTO : PORTABLE;
    }

    public abstract boolean isAvailable();

    public Verifier newVerifier() {
        return new StrictVerifier(this);
    }

    abstract Signature verifying(X509EncodedKeySpec key) throws GeneralSecurityException;

    abstract Signature signing(PKCS8EncodedKeySpec key) throws GeneralSecurityException;

    static X509EncodedKeySpec publicSpec(byte[] key) {
        return new X509EncodedKeySpec(der(PUBLIC_KEY_DER, key));
    }

    static PKCS8EncodedKeySpec privateSpec(byte[] seed) {
        return new PKCS8EncodedKeySpec(der(PRIVATE_KEY_DER, seed));
    }

    private static byte[] der(String prefixHex, byte[] key) {
        byte[] prefix = HexFormat.of().parseHex(prefixHex);
        return ByteBuffer.allocate(prefix.length + key.length)
                .put(prefix)
                .put(key)
                .array();
    }

    /** Loads the native library on first use. */
    private static final class Corretto {
        static final boolean LOADED = load();

        static KeyFactory keys() throws NoSuchAlgorithmException {
            return KeyFactory.getInstance(ALGORITHM, AmazonCorrettoCryptoProvider.INSTANCE);
        }

        private static boolean load() {
            // Without its own key factory the provider translates the key again for every signature.
            System.setProperty("com.amazon.corretto.crypto.provider.registerEdKeyFactory", "true");
            try {
                return AmazonCorrettoCryptoProvider.INSTANCE.getLoadingError() == null && keys() != null;
            } catch (NoSuchAlgorithmException | LinkageError unavailable) {
                return false;
            }
        }
    }
}
