package dev.shredmesh.transfer.file.hash;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.shredmesh.wire.fixture.Vectors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class Blake3Test {
    @Test
    void bothKernelsMatchTheOfficialVectors() throws IOException {
        JsonNode cases = new ObjectMapper()
                .readTree(Vectors.bytes("blake3/test_vectors.json"))
                .path("cases");
        assertThat(cases).hasSizeGreaterThan(30);
        for (JsonNode vector : cases) {
            ByteBuffer input =
                    ByteBuffer.allocateDirect(vector.path("input_len").asInt());
            IntStream.range(0, input.capacity()).forEach(i -> input.put(i, (byte) (i % 251)));
            Hash expected = Hash.parse(vector.path("hash").asText().substring(0, 64));
            assertThat(Blake3.scalar().hash(input))
                    .as("%d bytes", input.capacity())
                    .isEqualTo(expected);
            assertThat(Blake3.widest(false).hash(input))
                    .as("%d bytes", input.capacity())
                    .isEqualTo(expected);
        }
    }

    @Test
    void theVectorKernelIsInUse() {
        assertThat(Blake3.fastest().lanes()).isGreaterThan(1);
    }

    @Property(tries = 60)
    void theKernelsAgreeAtAnyLengthAndOffset(
            @ForAll @IntRange(max = 150_000) int length, @ForAll @IntRange(max = 70) int offset) {
        byte[] bytes = new byte[offset + length];
        new SplittableRandom(length).nextBytes(bytes);
        ByteBuffer input = ByteBuffer.wrap(bytes, offset, length);
        assertThat(Blake3.of(input))
                .isEqualTo(Blake3.scalar().hash(input))
                .isEqualTo(Blake3.widest(false).hash(input));
        assertThat(input.remaining()).isEqualTo(length);
    }
}
