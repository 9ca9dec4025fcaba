package dev.shredmesh.node.feature.grpc.access;

import com.google.protobuf.ByteString;
import dev.shredmesh.wire.text.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads certificates and keys. The JDK and Netty know only PKCS #8 keys; OpenSSL and ACME clients write two more kinds. */
final class Pem {
    private static final Pattern BLOCK =
            Pattern.compile("-----BEGIN ([A-Z ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);
    private static final int MAX_CHARS = 1 << 18;
    private static final int SEQUENCE = 0x30;
    private static final int OCTET_STRING = 0x04;
    private static final byte[] VERSION_0 = {0x02, 0x01, 0x00};

    private Pem() {}

    /** A private key that has not been decoded yet. */
    record Key(boolean isPkcs8, ByteString der) {
        /** Fails unless this is the key of that certificate. */
        PrivateKey of(X509Certificate certificate) throws GeneralSecurityException {
            PublicKey publicKey = certificate.getPublicKey();
            PrivateKey key = KeyFactory.getInstance(publicKey.getAlgorithm())
                    .generatePrivate(new PKCS8EncodedKeySpec(isPkcs8 ? der.toByteArray() : asPkcs8(der, publicKey)));
            Signature check =
                    Signature.getInstance(publicKey.getAlgorithm().equals("EC") ? "SHA256withECDSA" : "SHA256withRSA");
            check.initSign(key);
            byte[] signature = check.sign();
            check.initVerify(publicKey);
            if (!check.verify(signature)) {
                throw new GeneralSecurityException("the key is another certificate's");
            }
            return key;
        }
    }

    static List<X509Certificate> readChain(Path file) throws IOException {
        List<X509Certificate> chain = new ArrayList<>();
        for (Matcher block = BLOCK.matcher(TextFile.read(file, MAX_CHARS)); block.find(); ) {
            if (block.group(1).equals("CERTIFICATE")) {
                try {
                    chain.add((X509Certificate) CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream(contentOf(block))));
                } catch (CertificateException e) {
                    throw new IOException("certificate " + (chain.size() + 1) + " is damaged", e);
                }
            }
        }
        if (chain.isEmpty()
                || !Set.of("RSA", "EC").contains(chain.get(0).getPublicKey().getAlgorithm())) {
            throw new IOException("expected a PEM certificate for an RSA or EC key");
        }
        return chain;
    }

    static Key readKey(Path file) throws IOException {
        for (Matcher block = BLOCK.matcher(TextFile.read(file, MAX_CHARS)); block.find(); ) {
            if (block.group().contains("ENCRYPTED")) {
                throw new IOException("expected a key with no passphrase");
            }
            if (block.group(1).endsWith("PRIVATE KEY")) {
                return new Key(block.group(1).equals("PRIVATE KEY"), ByteString.copyFrom(contentOf(block)));
            }
        }
        throw new IOException("expected a PEM private key");
    }

    private static byte[] contentOf(Matcher block) throws IOException {
        try {
            return Base64.getMimeDecoder().decode(block.group(2));
        } catch (IllegalArgumentException e) {
            throw new IOException("its base64 is damaged", e);
        }
    }

    /** PKCS #8 is such a key behind the name of its algorithm, with which the public key's encoding begins too. */
    private static byte[] asPkcs8(ByteString key, PublicKey publicKey) {
        byte[] info = publicKey.getEncoded();
        int algorithmAt = 2 + (info[1] < 0 ? info[1] & 0x7F : 0);
        ByteString algorithm = ByteString.copyFrom(info, algorithmAt, 2 + (info[algorithmAt + 1] & 0x7F));
        return der(SEQUENCE, ByteString.copyFrom(VERSION_0).concat(algorithm).concat(der(OCTET_STRING, key)))
                .toByteArray();
    }

    private static ByteString der(int tag, ByteString content) {
        int length = content.size();
        byte[] head = length < 0x80
                ? new byte[] {(byte) tag, (byte) length}
                : length < 0x100
                        ? new byte[] {(byte) tag, (byte) 0x81, (byte) length}
                        : new byte[] {(byte) tag, (byte) 0x82, (byte) (length >> 8), (byte) length};
        return ByteString.copyFrom(head).concat(content);
    }
}
