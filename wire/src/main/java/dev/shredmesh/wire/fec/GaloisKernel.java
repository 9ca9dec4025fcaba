package dev.shredmesh.wire.fec;

import dev.shredmesh.wire.simd.VectorApi;
import java.util.Objects;

/** Multiplies a matrix by rows of bytes in GF(2^8). Threads may share one. */
public abstract class GaloisKernel {
    GaloisKernel() {}

    /** The vector kernel where the JVM has {@code jdk.incubator.vector} and the processor suits it. */
    public static GaloisKernel fastest() {
        return Loaded.FASTEST;
    }

    public static GaloisKernel scalar() {
        return Loaded.SCALAR;
    }

    /** The width of the vectors in use, or 0 for the scalar kernel. */
    public abstract int vectorBits();

    /**
     * For each output row {@code o} and each byte in {@code [offset, offset + length)}:
     * {@code outputs[o] ^= sum over i of matrix[o * inputCount + i] * inputs[i]}. No output may also be an input.
     * Lengths that are multiples of 256 are the fastest.
     */
    public final void multiplyAdd(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int offset, int length) {
        // The launcher turns the Vector API's own bounds checks off, so these are the only ones.
        checkRows(inputs, inputCount, offset, length);
        checkRows(outputs, outputCount, offset, length);
        accumulate(matrix, inputs, inputCount, outputs, outputCount, offset, offset + length);
    }

    @Override
    public final String toString() {
        return vectorBits() == 0 ? "no vectors" : vectorBits() + "-bit vectors";
    }

    abstract void accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to);

    private static void checkRows(byte[][] rows, int count, int offset, int length) {
        for (int i = 0; i < count; i++) {
            Objects.checkFromIndexSize(offset, length, rows[i].length);
        }
    }

    private static final class Loaded {
        static final GaloisKernel SCALAR = new ScalarKernel();
        static final GaloisKernel FASTEST = VectorApi.newInstance(GaloisKernel.class, "VectorKernel")
                .filter(kernel -> kernel.vectorBits() > 0)
                .orElse(SCALAR);
    }
}
