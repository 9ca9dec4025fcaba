package dev.shredmesh.wire.fec;

import java.util.stream.IntStream;

/**
 * Solana's systematic Reed-Solomon code, for up to 256 shards. With k data shards, shard x is the value at x of the
 * polynomial of degree below k that has data shard j at j. Any k shards so give any other by Lagrange interpolation,
 * and encoding is the same sum as recovery.
 */
public final class ReedSolomon {
    public static final int MAX_SHARDS = 256;

    private ReedSolomon() {}

    /**
     * Fills the matrix with which {@link GaloisKernel#multiplyAdd} makes the wanted shards from the known ones. Both
     * lists hold shard numbers, all distinct; {@code knownCount} is the number of data shards. Allocates nothing.
     */
    public static void interpolate(int[] known, int knownCount, int[] wanted, int wantedCount, byte[] matrix) {
        if (wantedCount == 0) {
            return;
        }
        // The first row holds the logarithms of the denominators until it is overwritten, last.
        for (int j = 0; j < knownCount; j++) {
            matrix[j] = (byte) logProductOfDistances(known[j], known, knownCount);
        }
        for (int row = wantedCount - 1; row >= 0; row--) {
            int x = wanted[row];
            int numerator = logProductOfDistances(x, known, knownCount) + 2 * Galois.ORDER;
            for (int j = 0; j < knownCount; j++) {
                int power = numerator - Galois.log(x ^ known[j]) - (matrix[j] & 0xFF);
                matrix[row * knownCount + j] = (byte) Galois.exp(power);
            }
        }
    }

    /** The matrix that makes the parity shards from the data shards. */
    public static byte[] parityMatrix(int dataCount, int parityCount) {
        if (dataCount + parityCount > MAX_SHARDS) {
            throw new IllegalArgumentException(dataCount + " + " + parityCount + " shards are more than 256");
        }
        byte[] matrix = new byte[dataCount * parityCount];
        int[] data = IntStream.range(0, dataCount).toArray();
        int[] parity = IntStream.range(dataCount, dataCount + parityCount).toArray();
        interpolate(data, dataCount, parity, parityCount, matrix);
        return matrix;
    }

    private static int logProductOfDistances(int x, int[] points, int count) {
        int sum = 0;
        for (int m = 0; m < count; m++) {
            sum += Galois.log(x ^ points[m]);
        }
        return sum % Galois.ORDER;
    }
}
