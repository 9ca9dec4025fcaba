package dev.shredmesh.wire.entry;

import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** A batch that says something about its Alpenglow block, and holds no entries. More kinds may be added. */
public interface Marker {
    /** Opens a block. */
    record Header(BlockRef parent) implements Marker {}

    /** Gives the block another parent, and voids the transactions before it. */
    record UpdateParent(BlockRef parent) implements Marker {}

    /**
     * Closes a block.
     *
     * @param bankHash in base58
     * @param finality the block that the leader says is final, if any
     */
    record Footer(
            String bankHash,
            long producerTimeNs,
            String userAgent,
            @Nullable FinalityClaim finality) implements Marker {}

    /** Names the block at which the cluster moved to Alpenglow. */
    record GenesisCertificate(BlockRef genesis) implements Marker {}

    /** A version or kind that this release cannot read. The kind is -1 where the version is unknown. */
    record Unknown(int version, int kind) implements Marker {}

    /**
     * What a footer's final certificate says. Its BLS signatures have not been checked.
     *
     * @param isFast whether it has the one-round form
     */
    record FinalityClaim(BlockRef block, boolean isFast) {}

    /** Reads a batch of kind {@link BatchKind#MARKER}. Null if it is cut short or breaks its format. */
    static @Nullable Marker read(DirectBuffer buffer, int offset, int length) {
        return new MarkerReader(buffer, offset, length).read();
    }
}
