package dev.shredmesh.repair.codec;

import dev.shredmesh.wire.shred.ShredView;

/** What a request asks for. An Orphan has no index. */
public record Query(RequestKind kind, long slot, int index) {
    public static Query shred(long slot, int index) {
        return new Query(RequestKind.WINDOW_INDEX, slot, index);
    }

    public static Query highest(long slot, int minIndex) {
        return new Query(RequestKind.HIGHEST_WINDOW_INDEX, slot, minIndex);
    }

    public static Query orphan(long slot) {
        return new Query(RequestKind.ORPHAN, slot, 0);
    }

    /** Whether a server may answer with this shred. That says nothing of whether the shred is genuine. */
    public boolean isAnsweredBy(ShredView shred) {
        return shred.isData()
                && switch (kind) {
                    case WINDOW_INDEX -> shred.slot() == slot && shred.index() == index;
                    case HIGHEST_WINDOW_INDEX ->
                        shred.slot() == slot && (shred.index() >= index || shred.isLastInSlot());
                    case ORPHAN -> Long.compareUnsigned(shred.slot(), slot) <= 0;
                };
    }
}
