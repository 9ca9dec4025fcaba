package dev.shredmesh.transfer.link.connection;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.wire.key.Ed25519;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Verifier;
import java.io.ByteArrayInputStream;
import java.security.cert.CertificateFactory;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class CertificatesTest {
    private final Identity identity = Identity.generate();
    private final Verifier verifier = Ed25519.fastest().newVerifier();
    private final Certificates own = Certificates.of(identity);

    @Test
    void aCertificateProvesItsIdentity() {
        assertThat(Certificates.provenKey(own.certificate(), verifier)).isEqualTo(identity.pubkey());
    }

    @Test
    void anotherTlsKeyCannotBorrowTheProof() throws Exception {
        HexFormat hex = HexFormat.of();
        String thief = hex.formatHex(Certificates.of(Identity.generate())
                .certificate()
                .getPublicKey()
                .getEncoded());
        byte[] forged = hex.parseHex(hex.formatHex(own.certificate().getEncoded())
                .replace(hex.formatHex(own.certificate().getPublicKey().getEncoded()), thief));

        assertThat(Certificates.provenKey(
                        CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(forged)),
                        verifier))
                .isNull();
    }
}
