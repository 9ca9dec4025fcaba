package dev.shredmesh.wire.fec;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** Multiplies one row at a time, by looking up each nibble in a 16-entry table with one byte shuffle. */
final class NibbleTables {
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

    private NibbleTables() {}

    /** As {@link GaloisKernel#accumulate}, for whole vectors. Returns where it stopped. */
    static int accumulate(
            byte[] matrix, byte[][] inputs, int inputCount, byte[][] outputs, int outputCount, int from, int to) {
        int end = to - (to - from) % LANES;
        for (int row = 0; row < outputCount; row++) {
            for (int i = 0; i < inputCount; i++) {
                addProduct((matrix[row * inputCount + i] & 0xFF) * TABLE_PAIR, inputs[i], outputs[row], from, end);
            }
        }
        return end;
    }

    private static void addProduct(int table, byte[] input, byte[] output, int from, int to) {
        ByteVector lowProducts = load(TABLES, table);
        ByteVector highProducts = load(TABLES, table + LANES);
        for (int at = from; at < to; at += LANES) {
            ByteVector bytes = load(input, at);
            load(output, at)
                    .lanewise(VectorOperators.XOR, bytes.and(NIBBLE).selectFrom(lowProducts))
                    .lanewise(VectorOperators.XOR, highNibbles(bytes).selectFrom(highProducts))
                    .intoArray(output, at);
        }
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

    /** The API's shuffle spans the whole vector. Beyond 128 bits that is one instruction only with AVX-512 VBMI. */
    private static VectorSpecies<Byte> widestWithOneInstructionShuffle() {
        if (VectorKernel.BITS != 512) {
            return ByteVector.SPECIES_128;
        }
        try (Stream<String> cpu = Files.lines(Path.of("/proc/cpuinfo"))) {
            return cpu.anyMatch(line -> line.contains("avx512vbmi")) ? ByteVector.SPECIES_512 : ByteVector.SPECIES_128;
        } catch (IOException | UncheckedIOException notLinux) {
            return ByteVector.SPECIES_128;
        }
    }
}
