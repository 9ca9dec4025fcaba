package dev.shredmesh.wire.key;

import java.security.GeneralSecurityException;
import java.security.Signature;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Verifies as Solana validators do: S below the group order, and neither the key nor R of small order. The libraries
 * differ on these (i2p accepts S + L), so they are checked here first. Recently used keys stay decoded.
 */
final class StrictVerifier implements Verifier {
    private static final int CACHED_KEYS = 256;
    private static final int POINT_LENGTH = 32;

    // All little-endian, as on the wire.
    private static final byte[] GROUP_ORDER = hex("edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010");
    private static final byte[] FIELD_PRIME = hex("edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f");
    private static final byte[][] SMALL_ORDER_Y = {
        hex("0000000000000000000000000000000000000000000000000000000000000000"),
        hex("0100000000000000000000000000000000000000000000000000000000000000"),
        hex("ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f"),
        hex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"),
        hex("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a"),
    };

    private final Ed25519 library;
    private final @Nullable Decoded[] cache = new Decoded[CACHED_KEYS];

    private record Decoded(Pubkey key, Signature engine) {}

    StrictVerifier(Ed25519 library) {
        this.library = library;
    }

    @Override
    public boolean verify(Pubkey key, byte[] message, int offset, int length, byte[] signature, int signatureOffset) {
        if (compare(signature, signatureOffset + POINT_LENGTH, 0xFF, GROUP_ORDER) >= 0
                || isWeakPoint(signature, signatureOffset)) {
            return false;
        }
        int cell = key.hashCode() & (CACHED_KEYS - 1);
        try {
            Decoded decoded = cache[cell];
            if (decoded == null || !decoded.key.equals(key)) {
                byte[] point = key.toBytes();
                if (isWeakPoint(point, 0)) {
                    return false;
                }
                decoded = new Decoded(key, library.verifying(Ed25519.publicSpec(point)));
                cache[cell] = decoded;
            }
            decoded.engine.update(message, offset, length);
            return decoded.engine.verify(signature, signatureOffset, Signer.SIGNATURE_LENGTH);
        } catch (GeneralSecurityException | IllegalArgumentException notOnTheCurve) {
            cache[cell] = null;
            return false;
        }
    }

    /** Not canonical, or of small order. The top bit is the sign of x, and does not change the order. */
    private static boolean isWeakPoint(byte[] bytes, int offset) {
        for (byte[] y : SMALL_ORDER_Y) {
            if (compare(bytes, offset, 0x7F, y) == 0) {
                return true;
            }
        }
        return compare(bytes, offset, 0x7F, FIELD_PRIME) >= 0;
    }

    private static int compare(byte[] bytes, int offset, int topByteMask, byte[] number) {
        int difference = (bytes[offset + POINT_LENGTH - 1] & topByteMask) - (number[POINT_LENGTH - 1] & 0xFF);
        for (int i = POINT_LENGTH - 2; i >= 0 && difference == 0; i--) {
            difference = (bytes[offset + i] & 0xFF) - (number[i] & 0xFF);
        }
        return difference;
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }
}
