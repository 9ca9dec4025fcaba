package dev.shredmesh.wire.fec;

/** Arithmetic in GF(2^8) with the polynomial 0x11D, the field of Solana's erasure code. Addition is XOR. */
public final class Galois {
    static final int ORDER = 255;
    static final int POLYNOMIAL = 0x11D;

    private static final byte[] EXP = new byte[ORDER];
    private static final byte[] LOG = new byte[ORDER + 1];

    static {
        for (int power = 0, x = 1; power < ORDER; power++) {
            EXP[power] = (byte) x;
            LOG[x] = (byte) power;
            x = (x << 1) ^ (x >= 0x80 ? POLYNOMIAL : 0);
        }
    }

    private Galois() {}

    public static int multiply(int a, int b) {
        return a == 0 || b == 0 ? 0 : exp(log(a) + log(b));
    }

    public static int inverse(int a) {
        if (a == 0) {
            throw new ArithmeticException("zero has no inverse");
        }
        return exp(ORDER - log(a));
    }

    /** The logarithm to base 2. That of zero is given as 0, which lets a product skip its zero factor. */
    static int log(int a) {
        return LOG[a] & 0xFF;
    }

    /** Two to a power that is not negative. */
    static int exp(int power) {
        return EXP[power % ORDER] & 0xFF;
    }
}
