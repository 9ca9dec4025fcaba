package dev.shredmesh.wire.fec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReedSolomonTest {
    @Test
    void theMatrixAndAKnownParityAreSolanas() {
        byte[] matrix = ReedSolomon.parityMatrix(32, 32);
        byte[][] data = IntStream.range(0, 32)
                .mapToObj(i -> new byte[] {(byte) (i * i)})
                .toArray(byte[][]::new);
        byte[][] parity = new byte[32][1];

        GaloisKernel.scalar().multiplyAdd(matrix, data, 32, parity, 32, 0, 1);

        assertThat(HexFormat.of().formatHex(matrix, 0, 32))
                .isEqualTo("c4057f152b49f672a9d49f24e0d76993738036a1d3a43208b04e4b99ceef89ea");
        assertThat(Arrays.stream(parity).map(HexFormat.of()::formatHex).collect(Collectors.joining()))
                .isEqualTo("7bb51783ab6f9037dfda32ae7ae33c25121a8961873cf8aa991e12015a135d29");
    }

    @Test
    void theVectorKernelLoadsOnServerProcessors() {
        assumeTrue(Set.of("amd64", "aarch64").contains(System.getProperty("os.arch")));
        assertThat(GaloisKernel.fastest().vectorBits()).isGreaterThanOrEqualTo(128);
    }

    @Property(tries = 30)
    void bothKernelsAgreeOnAnyShape(
            @ForAll @IntRange(min = 1, max = 70) int inputCount,
            @ForAll @IntRange(max = 40) int outputCount,
            @ForAll @IntRange(max = 70) int offset,
            @ForAll @IntRange(max = 400) int length) {
        byte[] matrix = rows(1, inputCount * outputCount, 1)[0];
        byte[][] inputs = rows(inputCount, offset + length + 3, 2);
        byte[][] scalar = rows(outputCount, offset + length + 3, 3);
        byte[][] vector = rows(outputCount, offset + length + 3, 3);

        GaloisKernel.scalar().multiplyAdd(matrix, inputs, inputCount, scalar, outputCount, offset, length);
        GaloisKernel.fastest().multiplyAdd(matrix, inputs, inputCount, vector, outputCount, offset, length);

        assertThat(vector).isDeepEqualTo(scalar);
    }

    /** A width that this processor lacks runs the Vector API's portable code, so the results are the same. */
    @ParameterizedTest
    @CsvSource({"128, 37, 34", "256, 37, 34", "256, 4, 1", "512, 37, 34", "128, 3, 5", "512, 1, 5"})
    void everyWidthOfVectorAgreesWithScalarCode(int bits, int inputCount, int outputCount) throws Exception {
        int length = 256 + 64 + 16 + 3;
        byte[] matrix = rows(1, inputCount * outputCount, 1)[0];
        byte[][] inputs = rows(inputCount, length + 5, 2);
        byte[][] scalar = rows(outputCount, length + 5, 3);
        byte[][] vector = rows(outputCount, length + 5, 3);
        GaloisKernel.scalar().multiplyAdd(matrix, inputs, inputCount, scalar, outputCount, 5, length);
        assumeTrue(GaloisKernel.fastest().vectorBits() > 0);

        URL[] classes = {
            GaloisKernel.class.getProtectionDomain().getCodeSource().getLocation()
        };
        System.setProperty("shredmesh.vector.bits", Integer.toString(bits));
        try (URLClassLoader fresh = new URLClassLoader(classes, ClassLoader.getPlatformClassLoader())) {
            Class<?> type = fresh.loadClass(GaloisKernel.class.getName());
            Object kernel = type.getMethod("fastest").invoke(null);
            assertThat(kernel).hasToString(bits + "-bit vectors");
            type.getMethod(
                            "multiplyAdd",
                            byte[].class,
                            byte[][].class,
                            int.class,
                            byte[][].class,
                            int.class,
                            int.class,
                            int.class)
                    .invoke(kernel, matrix, inputs, inputCount, vector, outputCount, 5, length);
        } finally {
            System.clearProperty("shredmesh.vector.bits");
        }

        assertThat(vector).isDeepEqualTo(scalar);
    }

    @Property(tries = 40)
    void anyKShardsGiveAllTheOthers(
            @ForAll @IntRange(min = 1, max = 200) int k,
            @ForAll @IntRange(min = 1, max = 56) int m,
            @ForAll long seed) {
        byte[][] shards = Arrays.copyOf(rows(k, 5, seed), k + m);
        byte[][] parity = new byte[m][5];
        GaloisKernel.fastest().multiplyAdd(ReedSolomon.parityMatrix(k, m), shards, k, parity, m, 0, 5);
        System.arraycopy(parity, 0, shards, k, m);
        List<Integer> order = new ArrayList<>(IntStream.range(0, k + m).boxed().toList());
        Collections.shuffle(order, new Random(seed));
        int[] known = order.stream().limit(k).mapToInt(i -> i).toArray();
        int[] lost = order.stream().skip(k).mapToInt(i -> i).toArray();

        byte[] matrix = new byte[k * m];
        byte[][] rebuilt = new byte[m][5];
        ReedSolomon.interpolate(known, k, lost, m, matrix);
        GaloisKernel.fastest().multiplyAdd(matrix, pick(shards, known), k, rebuilt, m, 0, 5);

        assertThat(rebuilt).isDeepEqualTo(pick(shards, lost));
    }

    @Test
    void aShortRowIsRefusedBeforeAnyUncheckedAccess() {
        assertThatThrownBy(() -> GaloisKernel.fastest()
                        .multiplyAdd(new byte[1], new byte[1][128], 1, new byte[1][127], 1, 0, 128))
                .isInstanceOf(IndexOutOfBoundsException.class);
    }

    private static byte[][] pick(byte[][] shards, int[] numbers) {
        return Arrays.stream(numbers).mapToObj(i -> shards[i]).toArray(byte[][]::new);
    }

    private static byte[][] rows(int count, int length, long seed) {
        byte[][] rows = new byte[count][length];
        Arrays.stream(rows).forEach(new Random(seed)::nextBytes);
        return rows;
    }
}
