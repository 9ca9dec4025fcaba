package dev.shredmesh.wire.shred;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.DatagramHandler;
import org.jspecify.annotations.Nullable;

/** The checks that validators make before they look at a signature. Each returns null for a shred that passes. */
public final class ShredChecks {
    public static final int ANY_VERSION = 0;

    /** In place of a root slot: no slot is too old or too new. */
    public static final long NO_ROOT = -1;

    /** Half of a mainnet epoch. */
    public static final long MAX_SLOTS_AHEAD = 216_000;

    /** Gossip refuses slots from here on too; it keeps all slot arithmetic far from overflow. */
    private static final long SLOT_LIMIT = 1_000_000_000_000_000L;

    private static final int LAST_IN_SET = ShredView.DATA_PER_SET - 1;

    private ShredChecks() {}

    /** The index limit shrinks with the slot time: 32,768 at 400 ms, 16,384 at 200 ms. */
    public static int indexLimit(int slotTimeMs) {
        return Math.min(ShredView.INDEX_LIMIT, ShredView.INDEX_LIMIT * slotTimeMs / 400);
    }

    /** What must hold on any cluster at any time. After this the view's fields may be read. */
    public static @Nullable DropReason checkFormat(ShredView shred, int datagramLength) {
        if (datagramLength > DatagramHandler.MAX_SOLANA_DATAGRAM) {
            return DropReason.OVERSIZED;
        }
        if (datagramLength <= ShredView.VARIANT_OFFSET) {
            return DropReason.TRUNCATED;
        }
        ShredVariant variant = ShredVariant.of(shred.variantByte());
        if (variant == null) {
            return whyUnaccepted(shred.variantByte());
        }
        if (datagramLength < variant.length()) {
            return DropReason.TRUNCATED;
        }
        if (Long.compareUnsigned(shred.slot(), SLOT_LIMIT) >= 0) {
            return DropReason.SLOT_TOO_NEW;
        }
        if (Integer.compareUnsigned(shred.index(), ShredView.INDEX_LIMIT) >= 0) {
            return DropReason.BAD_INDEX;
        }
        if (shred.fecSetIndex() != (shred.index() & ~LAST_IN_SET)) {
            return DropReason.BAD_FEC_SET;
        }
        return variant.isData() ? checkData(shred, variant) : checkCode(shred);
    }

    /** What depends on the cluster, and on how far it has come. */
    public static @Nullable DropReason checkCluster(ShredView shred, int version, int indexLimit, long rootSlot) {
        if (version != ANY_VERSION && shred.version() != version) {
            return DropReason.WRONG_VERSION;
        }
        if (shred.index() >= indexLimit) {
            return DropReason.BAD_INDEX;
        }
        if (rootSlot == NO_ROOT) {
            return null;
        }
        if (shred.slot() > rootSlot + MAX_SLOTS_AHEAD) {
            return DropReason.SLOT_TOO_NEW;
        }
        boolean isRooted = shred.slot() <= rootSlot || (shred.isData() && shred.parentSlot() < rootSlot);
        return isRooted ? DropReason.SLOT_TOO_OLD : null;
    }

    /** The slot's leader must be known, and must not be this node. */
    public static @Nullable DropReason checkLeader(@Nullable Pubkey leader, Pubkey self) {
        if (leader == null) {
            return DropReason.UNKNOWN_LEADER;
        }
        return leader.equals(self) ? DropReason.OWN_SLOT : null;
    }

    private static DropReason whyUnaccepted(int variantByte) {
        if (variantByte == 0xA5 || variantByte == 0x5A) {
            return DropReason.RETIRED_FORMAT;
        }
        return switch (variantByte >>> 4) {
            case 0x4, 0x8 -> DropReason.RETIRED_FORMAT;
            case 0x6, 0x7, 0x9, 0xB -> DropReason.BAD_PROOF_SIZE;
            default -> DropReason.UNKNOWN_VARIANT;
        };
    }

    private static @Nullable DropReason checkData(ShredView shred, ShredVariant variant) {
        long parent = shred.parentSlot();
        if (parent < 0 || (parent == shred.slot() && parent != 0)) {
            return DropReason.BAD_PARENT;
        }
        int ends = shred.flags() & ShredView.LAST_IN_SLOT;
        if (ends != 0 && ((ends & ShredView.DATA_COMPLETE) == 0 || (shred.index() & LAST_IN_SET) != LAST_IN_SET)) {
            return DropReason.BAD_FLAGS;
        }
        int payloadLength = shred.payloadLength();
        return payloadLength < 0 || payloadLength > variant.payloadCapacity() ? DropReason.BAD_SIZE : null;
    }

    private static @Nullable DropReason checkCode(ShredView shred) {
        boolean fits = shred.unsignedShort(ShredView.DATA_COUNT_OFFSET) == ShredView.DATA_PER_SET
                && shred.unsignedShort(ShredView.CODE_COUNT_OFFSET) == ShredView.DATA_PER_SET
                && shred.unsignedShort(ShredView.POSITION_OFFSET) == (shred.index() & LAST_IN_SET);
        return fits ? null : DropReason.BAD_FEC_SET;
    }
}
