package dev.shredmesh.transfer.file.stripe;

import static dev.shredmesh.transfer.file.stripe.StripeLayout.SLICE_BYTES;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.wire.fec.GaloisKernel;
import dev.shredmesh.wire.fec.ReedSolomon;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Adds each chunk into the parity of its stripe as it passes, and so holds parity only, never the stripe's data. */
public final class StripeEncoder {
    private final GaloisKernel kernel = GaloisKernel.fastest();
    private final StripeLayout layout;
    private final byte[] matrix;
    private final byte[] column;
    private final byte[][] input = {new byte[SLICE_BYTES]};

    /** By slice, then by shard. */
    private final List<byte[][]> slices = new ArrayList<>();

    private final List<Chunk> chunks = new ArrayList<>();
    private int shardBytes;

    public StripeEncoder(StripeLayout layout) {
        this.layout = layout;
        this.matrix = ReedSolomon.parityMatrix(layout.dataChunks(), layout.parityShards());
        this.column = new byte[layout.parityShards()];
    }

    public void add(Chunk chunk, ByteBuffer bytes) {
        for (int row = 0; row < column.length; row++) {
            column[row] = matrix[row * layout.dataChunks() + chunks.size()];
        }
        for (int at = 0; at < chunk.size(); at += SLICE_BYTES) {
            if (slices.size() == at / SLICE_BYTES) {
                slices.add(new byte[column.length][SLICE_BYTES]);
            }
            int length = Math.min(SLICE_BYTES, chunk.size() - at);
            bytes.get(at, input[0], 0, length);
            kernel.multiplyAdd(column, input, 1, slices.get(at / SLICE_BYTES), column.length, 0, length);
        }
        chunks.add(chunk);
        shardBytes = Math.max(shardBytes, chunk.size());
    }

    /** The chunks of the stripe so far. */
    public List<Chunk> chunks() {
        return Collections.unmodifiableList(chunks);
    }

    public int shardBytes() {
        return shardBytes;
    }

    public void copyShard(int shard, ByteBuffer into) {
        for (int at = 0; at < shardBytes; at += SLICE_BYTES) {
            into.put(slices.get(at / SLICE_BYTES)[shard], 0, Math.min(SLICE_BYTES, shardBytes - at));
        }
    }

    public void nextStripe() {
        for (int at = 0; at < shardBytes; at += SLICE_BYTES) {
            for (byte[] shard : slices.get(at / SLICE_BYTES)) {
                Arrays.fill(shard, (byte) 0);
            }
        }
        chunks.clear();
        shardBytes = 0;
    }
}
