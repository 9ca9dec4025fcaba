package dev.shredmesh.wire.entry;

import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Reads a legacy, v0 or v1 transaction where it lies. Offsets are into {@link #buffer()}, and only the methods that
 * return an object allocate. The structure and the size limits are checked; signatures and account indexes are not.
 */
public final class TransactionView {
    private static final int SIGNATURE = Signer.SIGNATURE_LENGTH;
    private static final int MAX_LENGTH = 1232;
    private static final int V0_PREFIX = 0x80;
    private static final int V1_PREFIX = 0x81;
    private static final int V1_MAX_LENGTH = 4096;
    private static final int V1_MAX_SIGNATURES = 12;
    private static final int V1_MAX_KEYS = 64;
    private static final int V1_MAX_INSTRUCTIONS = 64;
    private static final int V1_KNOWN_CONFIG = 0b11111;
    private static final int V1_PRIORITY_FEE = 0b11;

    private static final int RECORD_HEADER_LENGTH = 56;
    private static final TransactionFormat[] FORMATS = TransactionFormat.values();

    private final Cursor in = new Cursor();
    private final InstructionCursor instructions = new InstructionCursor();
    private final LookupCursor lookups = new LookupCursor();
    private TransactionFormat format = TransactionFormat.LEGACY;
    private int offset;
    private int signatureCount;
    private int signaturesAt;
    private int headerAt;
    private int keyCount;
    private int keysAt;
    private int blockhashAt;
    private int instructionCount;
    private int instructionsAt;
    private int lookupCount;
    private int lookupsAt;
    private int configMask;

    /** Reads the transaction that begins at the offset. False, and the view means nothing, if none ends by the limit. */
    public boolean wrap(DirectBuffer buffer, int offset, int limit) {
        if (offset >= limit) {
            return false;
        }
        this.offset = offset;
        lookupCount = 0;
        configMask = 0;
        if ((buffer.getByte(offset) & 0xFF) == V1_PREFIX) {
            in.wrap(buffer, offset, Math.min(limit, offset + V1_MAX_LENGTH));
            readSignaturesLast();
        } else {
            in.wrap(buffer, offset, Math.min(limit, offset + MAX_LENGTH));
            readSignaturesFirst();
        }
        return in.isSound() && signatureCount > 0;
    }

    public DirectBuffer buffer() {
        return in.buffer();
    }

    public int offset() {
        return offset;
    }

    public int length() {
        return in.position() - offset;
    }

    public TransactionFormat format() {
        return format;
    }

    public int signatureCount() {
        return signatureCount;
    }

    /** Signature {@code i} is by key {@code i}, and has 64 bytes. */
    public int signatureOffset(int i) {
        return signaturesAt + Objects.checkIndex(i, signatureCount) * SIGNATURE;
    }

    /** A copy of the first signature, which is the transaction's id. */
    public byte[] signature() {
        return copy(signaturesAt, SIGNATURE);
    }

    /** Where the signed bytes begin. */
    public int messageOffset() {
        return format == TransactionFormat.LEGACY ? headerAt : headerAt - 1;
    }

    public int messageLength() {
        return length() - signatureCount * SIGNATURE - (format == TransactionFormat.V1 ? 0 : 1);
    }

    public int requiredSignatures() {
        return buffer().getByte(headerAt) & 0xFF;
    }

    public int readonlySigned() {
        return buffer().getByte(headerAt + 1) & 0xFF;
    }

    public int readonlyUnsigned() {
        return buffer().getByte(headerAt + 2) & 0xFF;
    }

    /** Static keys only: the accounts behind {@link #lookups()} are not in shreds. */
    public int keyCount() {
        return keyCount;
    }

    public int keyOffset(int i) {
        return keysAt + Objects.checkIndex(i, keyCount) * Pubkey.LENGTH;
    }

    public Pubkey key(int i) {
        return Pubkey.read(buffer(), keyOffset(i));
    }

    /** Whether this is one of the static keys. */
    public boolean hasKey(Pubkey key) {
        for (int i = 0; i < keyCount; i++) {
            if (key.isAt(buffer(), keysAt + i * Pubkey.LENGTH)) {
                return true;
            }
        }
        return false;
    }

    /** The recent blockhash or durable nonce, of 32 bytes. */
    public int blockhashOffset() {
        return blockhashAt;
    }

    public int instructionCount() {
        return instructionCount;
    }

    /** This view's one cursor, put before the first instruction. */
    public InstructionCursor instructions() {
        return instructions.wrap(buffer(), instructionsAt, in.limit(), instructionCount, format);
    }

    /** This view's one cursor, put before the first address lookup table. Only v0 has any. */
    public LookupCursor lookups() {
        return lookups.wrap(buffer(), lookupsAt, in.limit(), lookupCount);
    }

    /** 0 unless the format is v1. Each set bit, lowest first, has four bytes from {@link #configOffset()} on. */
    public int configMask() {
        return configMask;
    }

    public int configOffset() {
        return keysAt + keyCount * Pubkey.LENGTH;
    }

    /** A copy of the whole transaction. */
    public byte[] toBytes() {
        return copy(offset, length());
    }

    /** The room that {@link #writeRecord} takes. The three record methods are the node's own, and not plugin API. */
    public int recordLength() {
        return RECORD_HEADER_LENGTH + length();
    }

    /** Copies the transaction with where its parts lie, so that the other end of a queue need not parse it again. */
    @SuppressWarnings("EnumOrdinal") // The record never leaves the process.
    public void writeRecord(MutableDirectBuffer to, int at) {
        to.putInt(at, length());
        to.putInt(at + 4, format.ordinal());
        to.putInt(at + 8, signatureCount);
        to.putInt(at + 12, signaturesAt - offset);
        to.putInt(at + 16, headerAt - offset);
        to.putInt(at + 20, keyCount);
        to.putInt(at + 24, keysAt - offset);
        to.putInt(at + 28, blockhashAt - offset);
        to.putInt(at + 32, instructionCount);
        to.putInt(at + 36, instructionsAt - offset);
        to.putInt(at + 40, lookupCount);
        to.putInt(at + 44, lookupsAt - offset);
        to.putInt(at + 48, configMask);
        to.putBytes(at + RECORD_HEADER_LENGTH, buffer(), offset, length());
    }

    /** Views what {@link #writeRecord} wrote. */
    public void wrapRecord(DirectBuffer from, int at) {
        offset = at + RECORD_HEADER_LENGTH;
        int end = offset + from.getInt(at);
        in.wrap(from, end, end);
        format = FORMATS[from.getInt(at + 4)];
        signatureCount = from.getInt(at + 8);
        signaturesAt = offset + from.getInt(at + 12);
        headerAt = offset + from.getInt(at + 16);
        keyCount = from.getInt(at + 20);
        keysAt = offset + from.getInt(at + 24);
        blockhashAt = offset + from.getInt(at + 28);
        instructionCount = from.getInt(at + 32);
        instructionsAt = offset + from.getInt(at + 36);
        lookupCount = from.getInt(at + 40);
        lookupsAt = offset + from.getInt(at + 44);
        configMask = from.getInt(at + 48);
    }

    /** The transaction's id in base58. */
    @Override
    public String toString() {
        return Base58.encode(signature());
    }

    private void readSignaturesFirst() {
        signatureCount = in.u8();
        signaturesAt = in.skip(signatureCount * SIGNATURE);
        headerAt = in.position();
        int first = in.u8();
        in.require(first <= V0_PREFIX);
        format = first == V0_PREFIX ? TransactionFormat.V0 : TransactionFormat.LEGACY;
        if (format == TransactionFormat.V0) {
            headerAt = in.skip(1);
        }
        in.skip(2);
        keyCount = in.compact();
        keysAt = in.skip(keyCount * Pubkey.LENGTH);
        blockhashAt = in.skip(Sha256.LENGTH);
        instructionCount = in.compact();
        instructionsAt = in.position();
        for (int i = 0; i < instructionCount && in.isSound(); i++) {
            in.skip(1);
            in.skip(in.compact());
            in.skip(in.compact());
        }
        if (format == TransactionFormat.V0) {
            lookupCount = in.compact();
            lookupsAt = in.position();
            for (int i = 0; i < lookupCount && in.isSound(); i++) {
                in.skip(Pubkey.LENGTH);
                in.skip(in.compact());
                in.skip(in.compact());
            }
        }
    }

    private void readSignaturesLast() {
        format = TransactionFormat.V1;
        headerAt = in.skip(1) + 1;
        signatureCount = in.u8();
        in.skip(2);
        configMask = in.u32();
        blockhashAt = in.skip(Sha256.LENGTH);
        instructionCount = in.u8();
        keyCount = in.u8();
        in.require(signatureCount <= V1_MAX_SIGNATURES
                && instructionCount <= V1_MAX_INSTRUCTIONS
                && keyCount <= V1_MAX_KEYS);
        in.require((configMask & ~V1_KNOWN_CONFIG) == 0 && Integer.bitCount(configMask & V1_PRIORITY_FEE) != 1);
        keysAt = in.skip(keyCount * Pubkey.LENGTH);
        in.skip(Integer.bitCount(configMask) * Integer.BYTES);
        instructionsAt = in.position();
        int bodiesLength = 0;
        for (int i = 0; i < instructionCount; i++) {
            in.skip(1);
            bodiesLength += in.u8() + in.u16();
        }
        in.skip(bodiesLength);
        signaturesAt = in.skip(signatureCount * SIGNATURE);
    }

    private byte[] copy(int from, int length) {
        byte[] bytes = new byte[length];
        buffer().getBytes(from, bytes);
        return bytes;
    }
}
