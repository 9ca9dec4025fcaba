package dev.shredmesh.repair.codec;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.shred.ShredView;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a request asks for.
 *
 * @param index of a shred, or of a FEC set's first; 0 for the kinds that have none
 * @param blockId null for the kinds that name only a slot
 */
public record Query(
        RequestKind kind, long slot, int index, @Nullable BlockId blockId) {
    public Query(RequestKind kind, long slot, int index) {
        this(kind, slot, index, null);
    }

    public static Query shred(long slot, int index) {
        return new Query(RequestKind.WINDOW_INDEX, slot, index);
    }

    public static Query highest(long slot, int minIndex) {
        return new Query(RequestKind.HIGHEST_WINDOW_INDEX, slot, minIndex);
    }

    public static Query orphan(long slot) {
        return new Query(RequestKind.ORPHAN, slot, 0);
    }

    public static Query setCount(BlockRef block) {
        return new Query(RequestKind.PARENT_AND_FEC_SET_COUNT, block.slot(), 0, block.id());
    }

    public static Query setRoot(BlockRef block, int firstIndex) {
        return new Query(RequestKind.FEC_SET_ROOT, block.slot(), firstIndex, block.id());
    }

    public static Query shred(BlockRef block, int index) {
        return new Query(RequestKind.WINDOW_INDEX_FOR_BLOCK_ID, block.slot(), index, block.id());
    }

    /** For the kinds that name one. */
    public BlockRef block() {
        return new BlockRef(slot, Objects.requireNonNull(blockId));
    }

    /** Whether a server may answer with this shred. That says nothing of whether the shred is genuine. */
    public boolean isAnsweredBy(ShredView shred) {
        return shred.isData()
                && switch (kind) {
                    case WINDOW_INDEX, WINDOW_INDEX_FOR_BLOCK_ID -> shred.slot() == slot && shred.index() == index;
                    case HIGHEST_WINDOW_INDEX ->
                        shred.slot() == slot && (shred.index() >= index || shred.isLastInSlot());
                    case ORPHAN -> Long.compareUnsigned(shred.slot(), slot) <= 0;
                    case PARENT_AND_FEC_SET_COUNT, FEC_SET_ROOT -> false;
                };
    }
}
