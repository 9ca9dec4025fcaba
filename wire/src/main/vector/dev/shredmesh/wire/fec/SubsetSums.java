package dev.shredmesh.wire.fec;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.stream.LongStream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/**
 * Multiplies with no shuffle, and so at the processor's full width: the Vector API cannot ask for AVX2's shuffle within
 * each half.
 *
 * <p>An output is the sum, over the eight bits b, of 2^b times the inputs whose coefficient has bit b. Inputs are taken
 * in groups of four, and the 16 sums of each group's subsets are made once for all outputs (the Four Russians' method).
 * A bit then costs one load for each group, and Horner's rule joins the bits with seven doublings. Rows are worked in
 * strips, so that the sums stay in the first-level cache. One thread owns an instance.
 */
final class SubsetSums {
    private static final VectorSpecies<Byte> SPECIES =
            VectorSpecies.of(byte.class, VectorShape.forBitSize(VectorKernel.BITS));
    private static final int LANES = SPECIES.length();
    static final int STRIP = 4 * LANES;
    private static final int GROUP = 4;
    private static final int GROUP_BYTES = (1 << GROUP) * STRIP;
    private static final int MAX_GROUPS = 8;
    private static final int MAX_INPUTS = MAX_GROUPS * GROUP;
    private static final int MAX_OUTPUTS = 32;
    private static final int PICKS_PER_ROW = Byte.SIZE * MAX_GROUPS;
    private static final byte REDUCTION = (byte) Galois.POLYNOMIAL;
    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final VarHandle EIGHT_BYTES =
            MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    /** A coefficient's bits, one to a byte, the highest first. */
    private static final long[] SPREAD = LongStream.range(0, 256)
            .map(bits -> ((bits * 0x8040201008040201L) >>> 7) & EACH_BYTE)
            .toArray();

    /** By group, then by subset, a strip. The empty subsets stay zero. */
    private final byte[] sums = new byte[MAX_GROUPS * GROUP_BYTES];

    /** By output, then by group, then by bit from the highest: which strip of {@link #sums} to add. */
    private final byte[] picks = new byte[MAX_OUTPUTS * PICKS_PER_ROW];

    /** As {@link GaloisKernel#accumulate}, for whole strips. Returns where it stopped. */
    int accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to) {
        int end = to - (to - from) % STRIP;
        for (int row = 0; row < outputCount; row += MAX_OUTPUTS) {
            int rows = Math.min(MAX_OUTPUTS, outputCount - row);
            for (int column = 0; column < inputCount; column += MAX_INPUTS) {
                int columns = Math.min(MAX_INPUTS, inputCount - column);
                for (int i = 0; i < rows; i++) {
                    pick(matrix, (row + i) * inputCount + column, columns, i * PICKS_PER_ROW);
                }
                for (int at = from; at < end; at += STRIP) {
                    addStrip(inputs, column, columns, outputs, row, rows, at);
                }
            }
        }
        return end;
    }

    private void pick(byte[] matrix, int first, int count, int firstPick) {
        for (int group = 0; group < MAX_GROUPS; group++) {
            long strips = EACH_BYTE * (group << GROUP);
            for (int i = 0; i < GROUP && group * GROUP + i < count; i++) {
                strips |= SPREAD[matrix[first + group * GROUP + i] & 0xFF] << i;
            }
            EIGHT_BYTES.set(picks, firstPick + group * Byte.SIZE, strips);
        }
    }

    private void addStrip(byte[][] inputs, int column, int columns, byte[][] outputs, int row, int rows, int at) {
        int last = column + columns - 1;
        for (int i = column, group = 0; i <= last; i += GROUP, group += GROUP_BYTES) {
            // A short group repeats its last input, in subsets that are never picked.
            sumSubsets(
                    inputs[i],
                    inputs[Math.min(last, i + 1)],
                    inputs[Math.min(last, i + 2)],
                    inputs[Math.min(last, i + 3)],
                    at,
                    sums,
                    group);
        }
        for (int i = 0; i < rows; i++) {
            addPicks(sums, picks, i * PICKS_PER_ROW, outputs[row + i], at);
        }
    }

    private static void sumSubsets(byte[] in0, byte[] in1, byte[] in2, byte[] in3, int at, byte[] sums, int group) {
        for (int lane = 0; lane < STRIP; lane += LANES) {
            ByteVector a = load(in0, at + lane);
            ByteVector b = load(in1, at + lane);
            ByteVector c = load(in2, at + lane);
            ByteVector d = load(in3, at + lane);
            ByteVector ab = xor(a, b);
            int to = group + lane;
            a.intoArray(sums, to + STRIP);
            b.intoArray(sums, to + 2 * STRIP);
            ab.intoArray(sums, to + 3 * STRIP);
            storeFour(c, a, b, ab, sums, to + 4 * STRIP);
            storeFour(d, a, b, ab, sums, to + 8 * STRIP);
            storeFour(xor(c, d), a, b, ab, sums, to + 12 * STRIP);
        }
    }

    private static void storeFour(ByteVector base, ByteVector a, ByteVector b, ByteVector ab, byte[] sums, int to) {
        base.intoArray(sums, to);
        xor(base, a).intoArray(sums, to + STRIP);
        xor(base, b).intoArray(sums, to + 2 * STRIP);
        xor(base, ab).intoArray(sums, to + 3 * STRIP);
    }

    /** No method is called on a vector that a loop carries: without traps the JIT cannot know its class, and boxes it. */
    private static void addPicks(byte[] sums, byte[] picks, int firstPick, byte[] output, int at) {
        ByteVector sum0 = ByteVector.zero(SPECIES);
        ByteVector sum1 = sum0;
        ByteVector sum2 = sum0;
        ByteVector sum3 = sum0;
        for (int step = firstPick; step < firstPick + Byte.SIZE; step++) {
            sum0 = twice(sum0);
            sum1 = twice(sum1);
            sum2 = twice(sum2);
            sum3 = twice(sum3);
            for (int group = 0; group < MAX_GROUPS; group++) {
                // Knowing the range, the compiler folds each sum below into its load.
                int from = (picks[step + group * Byte.SIZE] & 0xFF) * STRIP;
                sum0 = xor(load(sums, from), sum0);
                sum1 = xor(load(sums, from + LANES), sum1);
                sum2 = xor(load(sums, from + 2 * LANES), sum2);
                sum3 = xor(load(sums, from + 3 * LANES), sum3);
            }
        }
        xor(load(output, at), sum0).intoArray(output, at);
        xor(load(output, at + LANES), sum1).intoArray(output, at + LANES);
        xor(load(output, at + 2 * LANES), sum2).intoArray(output, at + 2 * LANES);
        xor(load(output, at + 3 * LANES), sum3).intoArray(output, at + 3 * LANES);
    }

    private static ByteVector twice(ByteVector carried) {
        ByteVector bytes = xor(ByteVector.zero(SPECIES), carried);
        return xor(bytes.add(bytes), ByteVector.zero(SPECIES).blend(REDUCTION, bytes.lt((byte) 0)));
    }

    private static ByteVector xor(ByteVector a, ByteVector b) {
        return a.lanewise(VectorOperators.XOR, b);
    }

    private static ByteVector load(byte[] array, int offset) {
        return ByteVector.fromArray(SPECIES, array, offset);
    }
}
