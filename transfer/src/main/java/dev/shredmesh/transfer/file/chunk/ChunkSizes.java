package dev.shredmesh.transfer.file.chunk;

/** The chunk sizes of a transfer, which follow from its total size alone. */
public record ChunkSizes(long totalBytes) {
    public static final long MAX_TOTAL_BYTES = 1L << 40;

    private static final long[] TIER_ENDS = {64L << 20, 512L << 20, 2L << 30, 8L << 30};
    private static final int SMALLEST_AVERAGE = 128 << 10;

    public int average() {
        int tier = 0;
        while (tier < TIER_ENDS.length && totalBytes >= TIER_ENDS[tier]) {
            tier++;
        }
        return SMALLEST_AVERAGE << tier;
    }

    public int min() {
        return average() / 2;
    }

    public int max() {
        return average() * 2;
    }

    /** At most 2^20. */
    public int maxCount() {
        return (int) ((totalBytes + min() - 1) / min());
    }

    /** Whether the chunker could have made such a chunk. */
    public boolean permits(Chunk chunk) {
        return chunk.index() >= 0
                && chunk.index() < maxCount()
                && chunk.size() > 0
                && chunk.size() <= max()
                && chunk.offset() >= (long) chunk.index() * min()
                && chunk.offset() <= totalBytes - chunk.size()
                && (chunk.size() >= min() || chunk.end() == totalBytes);
    }
}
