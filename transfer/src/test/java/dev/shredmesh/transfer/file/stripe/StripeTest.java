package dev.shredmesh.transfer.file.stripe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.transfer.file.chunk.ByteSource;
import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StripeTest {
    @ParameterizedTest
    @CsvSource({"1,100", "201,100", "100,0", "100,501", "200,500", "172,500"})
    void layoutsBeyondTheBoundsAreRefused(int dataChunks, int overheadPerMille) {
        assertThatThrownBy(() -> new StripeLayout(dataChunks, overheadPerMille))
                .isInstanceOf(IllegalArgumentException.class);
    }

    @ParameterizedTest
    @CsvSource({"100,100,10", "2,1,1", "15,100,2", "14,100,1", "170,500,85"})
    void parityIsRoundedAndAlwaysFitsTheBudget(int dataChunks, int overheadPerMille, int shards) {
        StripeLayout layout = new StripeLayout(dataChunks, overheadPerMille);
        ChunkSizes largest = new ChunkSizes(ChunkSizes.MAX_TOTAL_BYTES);
        assertThat(layout.parityShards()).isEqualTo(shards);
        assertThat(layout.maxOpenStripes(largest) * layout.stripeParityBytes(largest))
                .isBetween(1L, StripeLayout.PARITY_BUDGET_BYTES);
    }

    @Property(tries = 40)
    void anyLossWithinParityIsRebuilt(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        StripeLayout layout = new StripeLayout(2 + random.nextInt(20), 1 + random.nextInt(500));
        Coded coded = new Coded(layout, 1 + random.nextInt(layout.dataChunks()), random);
        List<Chunk> lost = new ArrayList<>(coded.chunks);
        Collections.shuffle(lost, random);
        lost = lost.subList(0, 1 + random.nextInt(coded.parity.size()));
        lost.sort(Comparator.comparingInt(Chunk::index));
        while (coded.parity.size() > lost.size() && random.nextBoolean()) {
            coded.parity.remove(random.nextInt(layout.parityShards()));
        }

        assertThat(coded.rebuild(lost)).hasValue(ByteBuffer.wrap(coded.data));
    }

    @Test
    void spareParityExposesAWrongResult() throws IOException {
        Coded coded = new Coded(new StripeLayout(4, 500), 4, new Random(1));
        coded.parity.put(0, coded.parity.get(1));
        assertThat(coded.rebuild(coded.chunks.subList(0, 1))).isEmpty();
    }

    private static final class Coded {
        final List<Chunk> chunks = new ArrayList<>();
        final SortedMap<Integer, ByteSource> parity = new TreeMap<>();
        final byte[] data;
        private final StripeLayout layout;

        Coded(StripeLayout layout, int count, Random random) {
            this.layout = layout;
            data = new byte[count * 40_000];
            random.nextBytes(data);
            StripeEncoder encoder = new StripeEncoder(layout);
            encoder.add(new Chunk(0, 0, data.length, Hash.ZERO), ByteBuffer.wrap(data));
            encoder.nextStripe();
            for (int i = 0; i < count; i++) {
                Chunk chunk = new Chunk(layout.firstChunkOf(1) + i, i * 40_000L, 1 + random.nextInt(40_000), Hash.ZERO);
                chunks.add(chunk);
                encoder.add(chunk, ByteBuffer.wrap(data).slice(i * 40_000, chunk.size()));
            }
            for (int shard = 0; shard < layout.parityShards(count); shard++) {
                ByteBuffer bytes = ByteBuffer.allocate(encoder.shardBytes());
                encoder.copyShard(shard, bytes);
                parity.put(shard, sourceOf(bytes.array()));
            }
        }

        Optional<ByteBuffer> rebuild(List<Chunk> lost) throws IOException {
            byte[] damaged = data.clone();
            lost.forEach(chunk -> Arrays.fill(damaged, (int) chunk.offset(), (int) chunk.end(), (byte) 7));
            boolean agrees = new StripeDecoder(layout)
                    .rebuild(
                            chunks,
                            lost,
                            parity,
                            sourceOf(damaged),
                            (offset, bytes) -> bytes.get(damaged, (int) offset, bytes.remaining()));
            return agrees ? Optional.of(ByteBuffer.wrap(damaged)) : Optional.empty();
        }

        private static ByteSource sourceOf(byte[] bytes) {
            return (offset, into) -> into.put(bytes, (int) offset, into.remaining());
        }
    }
}
