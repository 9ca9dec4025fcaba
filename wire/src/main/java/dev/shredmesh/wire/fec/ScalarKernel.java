package dev.shredmesh.wire.fec;

/** The portable kernel: one table look-up a byte. */
final class ScalarKernel extends GaloisKernel {
    private static final byte[] PRODUCTS = new byte[256 * 256];

    static {
        for (int i = 0; i < PRODUCTS.length; i++) {
            PRODUCTS[i] = (byte) Galois.multiply(i >>> 8, i & 0xFF);
        }
    }

    @Override
    public int vectorBits() {
        return 0;
    }

    @Override
    void accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to) {
        for (int o = 0; o < outputCount; o++) {
            for (int i = 0; i < inputCount; i++) {
                accumulateRow((matrix[o * inputCount + i] & 0xFF) << 8, inputs[i], outputs[o], from, to);
            }
        }
    }

    private static void accumulateRow(int table, byte[] input, byte[] output, int from, int to) {
        for (int at = from; at < to; at++) {
            output[at] ^= PRODUCTS[table | (input[at] & 0xFF)];
        }
    }
}
