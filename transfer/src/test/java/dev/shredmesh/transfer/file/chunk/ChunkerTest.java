package dev.shredmesh.transfer.file.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChunkerTest {
    @ParameterizedTest
    @CsvSource({
        "0,128",
        "67108863,128",
        "67108864,256",
        "536870912,512",
        "2147483648,1024",
        "8589934591,1024",
        "8589934592,2048"
    })
    void theTotalPicksTheTier(long totalBytes, int averageKib) {
        assertThat(new ChunkSizes(totalBytes).average()).isEqualTo(averageKib << 10);
    }

    @Test
    void cutsAreThoseOfTheRuleAppliedByteByByte() throws IOException {
        byte[] content = noise(5_000_000);
        long[] gear = IntStream.range(0, 256)
                .mapToLong(value -> {
                    byte[] input = ("shredmesh gear 1" + (char) value).getBytes(StandardCharsets.ISO_8859_1);
                    return Blake3.of(ByteBuffer.wrap(input))
                            .write(ByteBuffer.allocate(32))
                            .order(ByteOrder.LITTLE_ENDIAN)
                            .getLong(0);
                })
                .toArray();
        List<Integer> expected = new ArrayList<>();
        long hash = 0;
        for (int at = 0, size = 1; at < content.length; at++, size++) {
            hash = size <= 65_536 ? 0 : 2 * hash + gear[content[at] & 0xFF];
            boolean isCut = size > 65_536 && Long.numberOfTrailingZeros(hash) >= (size <= 131_072 ? 17 : 15);
            if (isCut || size == 262_144 || at == content.length - 1) {
                expected.add(size);
                size = 0;
            }
        }
        assertThat(chunksOf(content)).map(Chunk::size).isEqualTo(expected);
    }

    @Test
    void anInsertionChangesOnlyTheChunksNearIt() throws IOException {
        byte[] content = noise(5_000_000);
        byte[] shifted = ByteBuffer.allocate(content.length + 7)
                .put(new byte[7])
                .put(content)
                .array();
        Set<Hash> changed =
                new HashSet<>(chunksOf(shifted).stream().map(Chunk::hash).toList());
        chunksOf(content).forEach(chunk -> changed.remove(chunk.hash()));
        assertThat(changed).hasSizeBetween(1, 2);
    }

    /** Peers and checkpoints of every version rely on this. */
    @Test
    void theRootOfKnownContentNeverChanges() throws IOException {
        Manifest.Builder manifest = new Manifest.Builder();
        chunksOf(noise(1_000_000)).forEach(chunk -> manifest.add(chunk.size(), chunk.hash()));
        assertThat(manifest.build().root())
                .hasToString("3a8a654d7807b45fa1fe621ee6457354a5859ea3b06c978592ffc534f5500c88");
    }

    private static List<Chunk> chunksOf(byte[] content) throws IOException {
        ChunkSizes sizes = new ChunkSizes(content.length);
        Chunker chunker = new Chunker((offset, into) -> into.put(content, (int) offset, into.remaining()), sizes);
        ByteBuffer buffer = ByteBuffer.allocateDirect(sizes.max());
        List<Chunk> chunks = new ArrayList<>();
        while (chunker.hasNext()) {
            chunks.add(chunker.next(buffer));
        }
        assertThat(chunks).allMatch(sizes::permits);
        return chunks;
    }

    private static byte[] noise(int bytes) {
        byte[] noise = new byte[bytes];
        new Random(1).nextBytes(noise);
        return noise;
    }
}
