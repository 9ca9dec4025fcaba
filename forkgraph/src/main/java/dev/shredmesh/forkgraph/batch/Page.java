package dev.shredmesh.forkgraph.batch;

import dev.shredmesh.wire.entry.EntryStream;
import dev.shredmesh.wire.shred.ShredVariant;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Off-heap room for the payload of a FEC set's first shreds, or of all 32. */
final class Page {
    private static final int CELL_LENGTH = ShredVariant.DATA.payloadCapacity();

    @Nullable
    FecSet owner;

    long takenAt;
    boolean isSpent;

    private final UnsafeBuffer cells;
    private final int[] lengths;

    Page(int shreds) {
        cells = new UnsafeBuffer(ByteBuffer.allocateDirect(shreds * CELL_LENGTH));
        lengths = new int[shreds];
    }

    void put(ShredView shred) {
        int leaf = shred.leaf();
        if (leaf < lengths.length) {
            lengths[leaf] = shred.payloadLength();
            cells.putBytes(leaf * CELL_LENGTH, shred.buffer(), shred.payloadOffset(), lengths[leaf]);
        }
    }

    void appendTo(EntryStream entries, int leaf) {
        entries.append(cells, leaf * CELL_LENGTH, lengths[leaf]);
    }

    /** Copies the payloads end to end, and returns where they end. */
    int copyTo(MutableDirectBuffer to, int offset) {
        int end = offset;
        for (int leaf = 0; leaf < lengths.length; leaf++) {
            to.putBytes(end, cells, leaf * CELL_LENGTH, lengths[leaf]);
            end += lengths[leaf];
        }
        return end;
    }
}
