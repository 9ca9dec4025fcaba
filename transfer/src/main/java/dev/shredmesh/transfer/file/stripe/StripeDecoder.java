package dev.shredmesh.transfer.file.stripe;

import static dev.shredmesh.transfer.file.stripe.StripeLayout.SLICE_BYTES;

import dev.shredmesh.transfer.file.chunk.ByteSource;
import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.fec.ReedSolomon;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Rebuilds the lost chunks of a stripe slice by slice, so that its memory does not depend on the size of a chunk. */
public final class StripeDecoder {
    private final GaloisKernel kernel = GaloisKernel.fastest();
    private final StripeLayout layout;
    private final byte[][] inputs;
    private final byte[][] outputs;
    private final byte[] spare = new byte[SLICE_BYTES];

    /** Takes rebuilt bytes. They are not yet proven by their chunk's hash. */
    @FunctionalInterface
    public interface Sink {
        void write(long offset, ByteBuffer bytes) throws IOException;
    }

    public StripeDecoder(StripeLayout layout) {
        this.layout = layout;
        this.inputs = new byte[layout.dataChunks()][SLICE_BYTES];
        this.outputs = new byte[layout.parityShards()][SLICE_BYTES];
    }

    /**
     * Returns false if a parity shard that was not needed disagrees with the result.
     *
     * @param stripe every chunk of the stripe
     * @param lost those of them that {@code data} lacks
     * @param parity the shards at hand by their number in the stripe, no fewer than the lost chunks
     */
    public boolean rebuild(
            List<Chunk> stripe, List<Chunk> lost, SortedMap<Integer, ByteSource> parity, ByteSource data, Sink sink)
            throws IOException {
        int k = layout.dataChunks();
        List<Integer> numbers = List.copyOf(parity.keySet());
        List<ByteSource> shards = List.copyOf(parity.values());
        int[] known = IntStream.range(0, k).toArray();
        int[] wanted = new int[Math.min(lost.size() + 1, numbers.size())];
        for (int i = 0; i < wanted.length; i++) {
            wanted[i] = k + numbers.get(i);
            if (i < lost.size()) {
                int position = lost.get(i).index() % k;
                known[position] = wanted[i];
                wanted[i] = position;
            }
        }
        byte[] matrix = new byte[k * wanted.length];
        ReedSolomon.interpolate(known, k, wanted, wanted.length, matrix);

        int longestLost = lost.stream().mapToInt(Chunk::size).max().orElse(0);
        for (int at = 0; at < longestLost; at += SLICE_BYTES) {
            int length = Math.min(SLICE_BYTES, longestLost - at);
            for (int position = 0, used = 0; position < k; position++) {
                if (known[position] >= k) {
                    shards.get(used++).read(at, ByteBuffer.wrap(inputs[position], 0, length));
                } else {
                    readPadded(data, position < stripe.size() ? stripe.get(position) : null, at, inputs[position]);
                }
            }
            for (int i = 0; i < wanted.length; i++) {
                Arrays.fill(outputs[i], (byte) 0);
            }
            kernel.multiplyAdd(matrix, inputs, k, outputs, wanted.length, 0, length);
            if (wanted.length > lost.size()) {
                shards.get(lost.size()).read(at, ByteBuffer.wrap(spare, 0, length));
                if (!Arrays.equals(spare, 0, length, outputs[lost.size()], 0, length)) {
                    return false;
                }
            }
            for (int i = 0; i < lost.size(); i++) {
                sink.write(lost.get(i).offset() + at, ByteBuffer.wrap(outputs[i], 0, sliceLength(lost.get(i), at)));
            }
        }
        return true;
    }

    private static void readPadded(ByteSource data, @Nullable Chunk chunk, int at, byte[] slice) throws IOException {
        int length = 0;
        if (chunk != null) {
            length = sliceLength(chunk, at);
            data.read(chunk.offset() + at, ByteBuffer.wrap(slice, 0, length));
        }
        Arrays.fill(slice, length, SLICE_BYTES, (byte) 0);
    }

    private static int sliceLength(Chunk chunk, int at) {
        return Math.max(0, Math.min(SLICE_BYTES, chunk.size() - at));
    }
}
