package dev.shredmesh.transfer.link.connection;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Binds TLS to identity keys. Each process makes a P-256 key, and a certificate for it whose subject holds the identity
 * and the identity's signature of that key. So the identity's secret never enters a TLS library, and any library will do.
 */
record Certificates(PrivateKey key, X509Certificate certificate) {
    static final String PROTOCOL = "shredmesh/1";

    /** Lets any certificate through the handshake: nothing is read or sent before {@link #provenKey} has judged it. */
    static final TrustManager DEFERRED_TRUST = new X509TrustManager() {
        @Override
        public void checkClientTrusted(X509Certificate[] chain, String authType) {}

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String authType) {}

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
        }
    };

    private static final byte[] DOMAIN = "shredmesh tls key 1".getBytes(US_ASCII);
    private static final Pattern SUBJECT = Pattern.compile("CN=([0-9a-f]{64})([0-9a-f]{128})");
    private static final HexFormat HEX = HexFormat.of();
    private static final byte[] VERSION_3_SERIAL_1 = HEX.parseHex("a003020102020101");
    private static final byte[] ECDSA_WITH_SHA256 = HEX.parseHex("300a06082a8648ce3d040302");
    private static final byte[] COMMON_NAME = HEX.parseHex("0603550403");
    private static final int BIT_STRING = 0x03;
    private static final int UTF8_STRING = 0x0C;
    private static final int UTC_TIME = 0x17;
    private static final int GENERALIZED_TIME = 0x18;
    private static final int SEQUENCE = 0x30;
    private static final int SET = 0x31;

    static Certificates of(Signer identity) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair pair = generator.generateKeyPair();
            String proof = HEX.formatHex(identity.pubkey().toBytes())
                    + HEX.formatHex(identity.sign(signedBytes(pair.getPublic())));
            byte[] name =
                    der(SEQUENCE, der(SET, der(SEQUENCE, COMMON_NAME, der(UTF8_STRING, proof.getBytes(US_ASCII)))));
            byte[] validity = der(
                    SEQUENCE,
                    der(UTC_TIME, "700101000000Z".getBytes(US_ASCII)),
                    der(GENERALIZED_TIME, "99991231235959Z".getBytes(US_ASCII)));
            byte[] body = der(
                    SEQUENCE,
                    VERSION_3_SERIAL_1,
                    ECDSA_WITH_SHA256,
                    name,
                    validity,
                    name,
                    pair.getPublic().getEncoded());
            Signature signer = Signature.getInstance("SHA256withECDSA");
            signer.initSign(pair.getPrivate());
            signer.update(body);
            byte[] encoded = der(SEQUENCE, body, ECDSA_WITH_SHA256, der(BIT_STRING, new byte[1], signer.sign()));
            return new Certificates(pair.getPrivate(), (X509Certificate)
                    CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(encoded)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("this JDK cannot make a P-256 certificate", e);
        }
    }

    /** The identity that vouches for the key with which the other end signed the handshake. Null if none does. */
    static @Nullable Pubkey provenKey(@Nullable SSLEngine engine, Verifier verifier) {
        try {
            return engine == null ? null : provenKey(engine.getSession().getPeerCertificates()[0], verifier);
        } catch (SSLPeerUnverifiedException | RuntimeException missingOrMalformed) {
            return null;
        }
    }

    static @Nullable Pubkey provenKey(Certificate certificate, Verifier verifier) {
        Matcher subject = SUBJECT.matcher(
                ((X509Certificate) certificate).getSubjectX500Principal().getName());
        if (!subject.matches()) {
            return null;
        }
        Pubkey identity = Pubkey.of(HEX.parseHex(subject.group(1)));
        return verifier.verify(identity, signedBytes(certificate.getPublicKey()), HEX.parseHex(subject.group(2)))
                ? identity
                : null;
    }

    private static byte[] signedBytes(PublicKey key) {
        return ByteBufUtil.getBytes(Unpooled.wrappedBuffer(DOMAIN, key.getEncoded()));
    }

    private static byte[] der(int tag, byte[]... parts) {
        ByteBuf content = Unpooled.wrappedBuffer(parts);
        int length = content.readableBytes();
        ByteBuf out = Unpooled.buffer().writeByte(tag);
        if (length > 0xFF) {
            out.writeByte(0x82).writeByte(length >> 8);
        } else if (length > 0x7F) {
            out.writeByte(0x81);
        }
        return ByteBufUtil.getBytes(out.writeByte(length).writeBytes(content));
    }
}
