package dev.shredmesh.transfer.file.stripe;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.wire.fec.ReedSolomon;

/**
 * How chunks are grouped for parity. Both ends derive every count from it. A short last stripe is coded as a full one
 * whose other chunks are zero, so encoding can begin before its length is known.
 */
public record StripeLayout(int dataChunks, int overheadPerMille) {
    public static final int MIN_DATA_CHUNKS = 2;
    public static final int MAX_DATA_CHUNKS = 200;
    public static final int MAX_OVERHEAD_PER_MILLE = 500;
    public static final StripeLayout DEFAULT = new StripeLayout(100, 100);

    /** Parity shards in one transfer. */
    public static final int MAX_PARITY_COUNT = 1 << 19;

    /** Parity that a receiver keeps at one time, on disk. */
    static final long PARITY_BUDGET_BYTES = 512L << 20;

    /** Shards are coded in slices that fit the processor's cache. */
    static final int SLICE_BYTES = 16 << 10;

    private static final int MAX_OPEN_STRIPES = 8;

    public StripeLayout {
        if (dataChunks < MIN_DATA_CHUNKS || dataChunks > MAX_DATA_CHUNKS) {
            throw new IllegalArgumentException("a stripe has 2 to 200 data chunks, not " + dataChunks);
        }
        if (overheadPerMille < 1 || overheadPerMille > MAX_OVERHEAD_PER_MILLE) {
            throw new IllegalArgumentException("parity is 0.1 % to 50 %, not " + overheadPerMille / 10.0 + " %");
        }
        int shards = dataChunks + parityOf(dataChunks, overheadPerMille);
        if (shards > ReedSolomon.MAX_SHARDS) {
            throw new IllegalArgumentException(
                    "a stripe has at most 256 shards, not " + shards + "; use shorter stripes or less parity");
        }
    }

    /** Parity shards of a full stripe. */
    public int parityShards() {
        return parityShards(dataChunks);
    }

    public int parityShards(int chunksInStripe) {
        return parityOf(chunksInStripe, overheadPerMille);
    }

    public int stripeOf(int chunkIndex) {
        return chunkIndex / dataChunks;
    }

    public int firstChunkOf(int stripe) {
        return stripe * dataChunks;
    }

    /** The most parity of one stripe: what the encoder holds. */
    public long stripeParityBytes(ChunkSizes sizes) {
        return parityShards() * Math.min(sizes.max(), sizes.totalBytes());
    }

    /** How many stripes may have parity in flight. Together they stay within the receiver's budget. */
    public int maxOpenStripes(ChunkSizes sizes) {
        return (int) Math.min(MAX_OPEN_STRIPES, PARITY_BUDGET_BYTES / ((long) parityShards() * sizes.max()));
    }

    /** An estimate of the parity for this much data. Shards are as long as their stripe's longest chunk. */
    public long parityBytes(long dataBytes, ChunkSizes sizes) {
        long chunks = (dataBytes + sizes.average() - 1) / sizes.average();
        int last = (int) (chunks % dataChunks);
        long shards = chunks / dataChunks * parityShards() + (last == 0 ? 0 : parityShards(last));
        return shards * Math.min(sizes.max(), sizes.totalBytes());
    }

    private static int parityOf(int chunks, int overheadPerMille) {
        return Math.max(1, (chunks * overheadPerMille + 500) / 1000);
    }
}
