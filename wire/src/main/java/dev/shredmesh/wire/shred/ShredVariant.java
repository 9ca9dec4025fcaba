package dev.shredmesh.wire.shred;

import dev.shredmesh.wire.key.Signer;
import org.jspecify.annotations.Nullable;

/** The four formats that clusters accept, and where each keeps what. All are chained, with six proof entries. */
public enum ShredVariant {
    DATA(0x96, true, false),
    CODE(0x66, false, false),
    DATA_RESIGNED(0xB6, true, true),
    CODE_RESIGNED(0x76, false, true);

    private final int wireByte;
    private final boolean isData;
    private final boolean isResigned;
    private final int length;
    private final int proofOffset;

    ShredVariant(int wireByte, boolean isData, boolean isResigned) {
        this.wireByte = wireByte;
        this.isData = isData;
        this.isResigned = isResigned;
        this.length = isData ? ShredView.DATA_LENGTH : ShredView.CODE_LENGTH;
        this.proofOffset = length - (isResigned ? Signer.SIGNATURE_LENGTH : 0) - MerkleTree.PROOF_LENGTH;
    }

    /** Null for a byte that names none of the four. */
    public static @Nullable ShredVariant of(int wireByte) {
        return switch (wireByte) {
            case 0x96 -> DATA;
            case 0x66 -> CODE;
            case 0xB6 -> DATA_RESIGNED;
            case 0x76 -> CODE_RESIGNED;
            default -> null;
        };
    }

    public static ShredVariant of(boolean isData, boolean isResigned) {
        if (isData) {
            return isResigned ? DATA_RESIGNED : DATA;
        }
        return isResigned ? CODE_RESIGNED : CODE;
    }

    public int wireByte() {
        return wireByte;
    }

    public boolean isData() {
        return isData;
    }

    /** Whether the last 64 bytes are a retransmitter's signature, which nothing covers and anyone can change. */
    public boolean isResigned() {
        return isResigned;
    }

    public int length() {
        return length;
    }

    public int shardOffset() {
        return isData ? ShredView.VARIANT_OFFSET : ShredView.CODE_HEADER_LENGTH;
    }

    public int shardLength() {
        return chainedRootOffset() - shardOffset();
    }

    /** The payload bytes that one data shred can carry. */
    public int payloadCapacity() {
        return shardLength() - (ShredView.DATA_HEADER_LENGTH - ShredView.VARIANT_OFFSET);
    }

    public int chainedRootOffset() {
        return proofOffset - MerkleTree.ROOT_LENGTH;
    }

    public int proofOffset() {
        return proofOffset;
    }

    /** The length without the retransmitter's signature: the bytes on which all genuine copies agree. */
    public int provenLength() {
        return proofOffset + MerkleTree.PROOF_LENGTH;
    }
}
