package dev.shredmesh.wire.key;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.Signature;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Both libraries are held to the same tests. */
class Ed25519Test {
    private static final HexFormat HEX = HexFormat.of();
    private static final BigInteger ORDER =
            BigInteger.TWO.pow(252).add(new BigInteger("27742317777372353535851937790883648493"));
    private static final byte[] MESSAGE = {0x72};

    // RFC 8032, section 7.1, test 2.
    private static final byte[] SEED = HEX.parseHex("4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb");
    private static final Pubkey KEY =
            Pubkey.of(HEX.parseHex("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c"));
    private static final byte[] SIGNATURE =
            HEX.parseHex("92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
                    + "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00");

    static Stream<Ed25519> libraries() {
        return Arrays.stream(Ed25519.values()).filter(Ed25519::isAvailable);
    }

    @Test
    void correttoLoadsOnLinuxServers() {
        assumeTrue(System.getProperty("os.name").equals("Linux")
                && System.getProperty("os.arch").equals("amd64"));
        assertThat(Ed25519.fastest()).isEqualTo(Ed25519.CORRETTO);
    }

    @ParameterizedTest
    @MethodSource("libraries")
    void theStandardsVectorIsSignedAndVerified(Ed25519 library) {
        Identity identity = new Identity(SEED, library);
        assertThat(identity.pubkey()).isEqualTo(KEY);
        assertThat(identity.sign(MESSAGE)).isEqualTo(SIGNATURE);
        assertThat(library.newVerifier().verify(KEY, MESSAGE, SIGNATURE)).isTrue();
    }

    @ParameterizedTest
    @MethodSource("libraries")
    void anyChangeFailsAndDoesNotSpoilTheNextCheck(Ed25519 library) {
        Verifier verifier = library.newVerifier();
        for (int i = 0; i < 64; i += 3) {
            byte[] signature = SIGNATURE.clone();
            byte[] key = KEY.toBytes();
            signature[i] ^= 0x10;
            key[i / 2] ^= 0x10;
            assertThat(verifier.verify(KEY, MESSAGE, signature)).isFalse();
            assertThat(verifier.verify(Pubkey.of(key), MESSAGE, SIGNATURE)).isFalse();
            assertThat(verifier.verify(KEY, new byte[i], SIGNATURE)).isFalse();
            assertThat(verifier.verify(KEY, MESSAGE, SIGNATURE)).isTrue();
        }
    }

    @ParameterizedTest
    @MethodSource("libraries")
    void sPlusTheGroupOrderIsRefused(Ed25519 library) {
        BigInteger s = number(Arrays.copyOfRange(SIGNATURE, 32, 64));
        assertThat(library.newVerifier().verify(KEY, MESSAGE, signature(SIGNATURE, s)))
                .isTrue();
        assertThat(library.newVerifier().verify(KEY, MESSAGE, signature(SIGNATURE, s.add(ORDER))))
                .isFalse();
    }

    /** With such a key the equation holds for one message in eight at least. */
    @ParameterizedTest
    @MethodSource("libraries")
    void aKeyOfSmallOrderIsRefused(Ed25519 library) {
        for (String point : List.of(
                "01" + "00".repeat(31),
                "00".repeat(32),
                "00".repeat(31) + "80",
                "ec" + "ff".repeat(30) + "7f",
                "ee" + "ff".repeat(30) + "7f",
                "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc85",
                "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a")) {
            // R is the base point and S = 1, so that only the key is at fault.
            byte[] signature = signature(HEX.parseHex("58" + "66".repeat(31)), BigInteger.ONE);
            for (int message = 0; message < 40; message++) {
                assertThat(library.newVerifier().verify(Pubkey.of(HEX.parseHex(point)), new byte[message], signature))
                        .isFalse();
            }
        }
    }

    /** The key's owner can sign with r = 0, which lax verifiers accept. */
    @ParameterizedTest
    @MethodSource("libraries")
    void anROfSmallOrderIsRefused(Ed25519 library) throws GeneralSecurityException {
        MessageDigest sha512 = MessageDigest.getInstance("SHA-512");
        byte[] scalar = Arrays.copyOf(sha512.digest(SEED), 32);
        scalar[0] &= (byte) 0xF8;
        scalar[31] = (byte) ((scalar[31] & 0x3F) | 0x40);
        byte[] identityPoint = Arrays.copyOf(new byte[] {1}, 32);
        sha512.update(identityPoint);
        sha512.update(KEY.toBytes());
        byte[] signature = signature(
                identityPoint,
                number(sha512.digest(MESSAGE)).multiply(number(scalar)).mod(ORDER));

        Signature lax = Ed25519.PORTABLE.verifying(Ed25519.publicSpec(KEY.toBytes()));
        lax.update(MESSAGE);
        assertThat(lax.verify(signature)).isTrue();
        assertThat(library.newVerifier().verify(KEY, MESSAGE, signature)).isFalse();
    }

    private static BigInteger number(byte[] littleEndian) {
        BigInteger value = BigInteger.ZERO;
        for (int i = littleEndian.length - 1; i >= 0; i--) {
            value = value.shiftLeft(8).or(BigInteger.valueOf(littleEndian[i] & 0xFF));
        }
        return value;
    }

    private static byte[] signature(byte[] r, BigInteger s) {
        byte[] signature = Arrays.copyOf(r, 64);
        for (int i = 0; i < 32; i++) {
            signature[32 + i] = s.shiftRight(8 * i).byteValue();
        }
        return signature;
    }
}
