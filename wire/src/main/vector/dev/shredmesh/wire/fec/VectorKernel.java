package dev.shredmesh.wire.fec;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/**
 * Multiplies by looking up each nibble in a 16-entry table, with one byte shuffle. An input vector is split into
 * nibbles once for four output rows, whose sums stay in registers until every input has been added.
 */
final class VectorKernel extends GaloisKernel {
    private static final VectorSpecies<Byte> SPECIES = widestWithOneInstructionShuffle();
    private static final int LANES = SPECIES.length();
    private static final int TABLE_PAIR = 2 * LANES;
    private static final byte NIBBLE = 0x0F;

    /** For each coefficient, a vector of its products with the low nibbles, then one with the high nibbles. */
    private static final byte[] TABLES = new byte[256 * TABLE_PAIR];

    static {
        for (int i = 0; i < TABLES.length; i++) {
            TABLES[i] = (byte) Galois.multiply(i / TABLE_PAIR, (i & NIBBLE) << ((i & LANES) == 0 ? 0 : 4));
        }
    }

    @Override
    public int vectorBits() {
        return ByteVector.SPECIES_PREFERRED.length() >= LANES ? SPECIES.vectorBitSize() : 0;
    }

    @Override
    void accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to) {
        int end = to - (to - from) % LANES;
        int row = 0;
        for (; row + 4 <= outputCount; row += 4) {
            for (int at = from; at < end; at += LANES) {
                fourRows(matrix, inputs, inputCount, outputs, row, at);
            }
        }
        for (; row < outputCount; row++) {
            for (int i = 0; i < inputCount; i++) {
                oneRow(tableOf(matrix[row * inputCount + i]), inputs[i], outputs[row], from, end);
            }
        }
        if (end < to) {
            scalar().accumulate(matrix, inputs, inputCount, outputs, outputCount, end, to);
        }
    }

    private static void fourRows(byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int row, int at) {
        ByteVector sum0 = load(outputs[row], at);
        ByteVector sum1 = load(outputs[row + 1], at);
        ByteVector sum2 = load(outputs[row + 2], at);
        ByteVector sum3 = load(outputs[row + 3], at);
        int first = row * inputCount;
        for (int i = 0; i < inputCount; i++) {
            ByteVector input = load(inputs[i], at);
            ByteVector low = input.and(NIBBLE);
            ByteVector high = highNibbles(input);
            sum0 = addProduct(sum0, low, high, tableOf(matrix[first + i]));
            sum1 = addProduct(sum1, low, high, tableOf(matrix[first + inputCount + i]));
            sum2 = addProduct(sum2, low, high, tableOf(matrix[first + 2 * inputCount + i]));
            sum3 = addProduct(sum3, low, high, tableOf(matrix[first + 3 * inputCount + i]));
        }
        sum0.intoArray(outputs[row], at);
        sum1.intoArray(outputs[row + 1], at);
        sum2.intoArray(outputs[row + 2], at);
        sum3.intoArray(outputs[row + 3], at);
    }

    private static void oneRow(int table, byte[] input, byte[] output, int from, int to) {
        for (int at = from; at < to; at += LANES) {
            ByteVector bytes = load(input, at);
            addProduct(load(output, at), bytes.and(NIBBLE), highNibbles(bytes), table)
                    .intoArray(output, at);
        }
    }

    private static ByteVector addProduct(ByteVector sum, ByteVector low, ByteVector high, int table) {
        return sum.lanewise(VectorOperators.XOR, low.selectFrom(load(TABLES, table)))
                .lanewise(VectorOperators.XOR, high.selectFrom(load(TABLES, table + LANES)));
    }

    /** Shifts as ints, because x86 has no shift of bytes. */
    private static ByteVector highNibbles(ByteVector bytes) {
        return bytes.reinterpretAsInts()
                .lanewise(VectorOperators.LSHR, 4)
                .reinterpretAsBytes()
                .and(NIBBLE);
    }

    private static ByteVector load(byte[] array, int offset) {
        return ByteVector.fromArray(SPECIES, array, offset);
    }

    private static int tableOf(byte coefficient) {
        return (coefficient & 0xFF) * TABLE_PAIR;
    }

    /** The API's shuffle spans the whole vector. Beyond 128 bits that is one instruction only with AVX-512 VBMI. */
    private static VectorSpecies<Byte> widestWithOneInstructionShuffle() {
        if (ByteVector.SPECIES_PREFERRED.vectorBitSize() != 512) {
            return ByteVector.SPECIES_128;
        }
        try (Stream<String> cpu = Files.lines(Path.of("/proc/cpuinfo"))) {
            return cpu.anyMatch(line -> line.contains("avx512vbmi")) ? ByteVector.SPECIES_512 : ByteVector.SPECIES_128;
        } catch (IOException | UncheckedIOException notLinux) {
            return ByteVector.SPECIES_128;
        }
    }
}
