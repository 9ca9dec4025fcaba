package dev.shredmesh.wire.entry;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/**
 * Finds where the parts of one transaction lie, counted from its first byte. Where the bytes run out it stops, and goes on
 * from there when it is given more.
 *
 * <p>It refuses only what it cannot delimit or name. The limits on size, keys and instructions are the runtime's, which
 * raises them from time to time.
 */
final class TransactionLayout {
    static final int RECORD_LENGTH = 56;

    private static final int SIGNATURE = Signer.SIGNATURE_LENGTH;
    private static final int V0_PREFIX = 0x80;
    private static final int V1_PREFIX = 0x81;
    private static final int HEADER_LENGTH = 3;
    private static final int V1_CONFIG_MASK_AT = 4;
    private static final int V1_BLOCKHASH_AT = 8;
    private static final int V1_COUNTS_AT = V1_BLOCKHASH_AT + Sha256.LENGTH;
    private static final int V1_KEYS_AT = V1_COUNTS_AT + 2;
    private static final int V1_PRIORITY_FEE = 0b11;
    private static final TransactionFormat[] FORMATS = TransactionFormat.values();

    TransactionFormat format = TransactionFormat.LEGACY;
    int signatureCount;
    int signaturesAt;
    int headerAt;
    int keyCount;
    int keysAt;
    int blockhashAt;
    int instructionCount;
    int instructionsAt;
    int lookupCount;
    int lookupsAt;
    int configMask;
    /** Where the next field lies, which may be beyond what has come. In the end, the transaction's length. */
    int position;

    private Field next = Field.FIRST_BYTE;
    /** Instructions or lookups. */
    private int left;

    private int bodiesLength;

    /** The fields that say how long something is. All else is stepped over. */
    private enum Field {
        FIRST_BYTE,
        MESSAGE_VERSION,
        KEY_COUNT,
        INSTRUCTION_COUNT,
        ACCOUNT_COUNT,
        DATA_LENGTH,
        LOOKUP_COUNT,
        WRITABLE_COUNT,
        READONLY_COUNT,
        V1_HEADER,
        V1_INSTRUCTION,
        NONE,
        MALFORMED
    }

    void reset() {
        next = Field.FIRST_BYTE;
        position = 0;
        lookupCount = 0;
        configMask = 0;
        bodiesLength = 0;
    }

    /** Reads on in the transaction at the offset, of which this many bytes are there. True if they hold all of it. */
    boolean advance(DirectBuffer buffer, int offset, int available) {
        while (position < available && next != Field.NONE && next != Field.MALFORMED) {
            int from = position;
            next = read(buffer, offset + from, available - from);
            if (position == from) {
                break;
            }
        }
        return next == Field.NONE && position <= available;
    }

    boolean isMalformed() {
        return next == Field.MALFORMED;
    }

    @SuppressWarnings("EnumOrdinal") // The record never leaves the process.
    void writeRecord(MutableDirectBuffer to, int at) {
        to.putInt(at, position);
        to.putInt(at + 4, format.ordinal());
        to.putInt(at + 8, signatureCount);
        to.putInt(at + 12, signaturesAt);
        to.putInt(at + 16, headerAt);
        to.putInt(at + 20, keyCount);
        to.putInt(at + 24, keysAt);
        to.putInt(at + 28, blockhashAt);
        to.putInt(at + 32, instructionCount);
        to.putInt(at + 36, instructionsAt);
        to.putInt(at + 40, lookupCount);
        to.putInt(at + 44, lookupsAt);
        to.putInt(at + 48, configMask);
    }

    void readRecord(DirectBuffer from, int at) {
        position = from.getInt(at);
        format = FORMATS[from.getInt(at + 4)];
        signatureCount = from.getInt(at + 8);
        signaturesAt = from.getInt(at + 12);
        headerAt = from.getInt(at + 16);
        keyCount = from.getInt(at + 20);
        keysAt = from.getInt(at + 24);
        blockhashAt = from.getInt(at + 28);
        instructionCount = from.getInt(at + 32);
        instructionsAt = from.getInt(at + 36);
        lookupCount = from.getInt(at + 40);
        lookupsAt = from.getInt(at + 44);
        configMask = from.getInt(at + 48);
    }

    /** Returns the field after this one; or this one, with the position as it was, if part of it has not come. */
    private Field read(DirectBuffer buffer, int at, int available) {
        int first = buffer.getByte(at) & 0xFF;
        return switch (next) {
            case FIRST_BYTE -> firstByte(first);
            case MESSAGE_VERSION -> messageVersion(first);
            case V1_HEADER -> available < V1_KEYS_AT - 1 ? next : v1Header(buffer, at - 1);
            case V1_INSTRUCTION -> available < InstructionCursor.V1_HEADER_LENGTH ? next : v1Instruction(buffer, at);
            default -> first < 0x80 ? count(first, 1) : longCount(buffer, at, available);
        };
    }

    private Field firstByte(int first) {
        position = 1;
        if (first == V1_PREFIX) {
            return Field.V1_HEADER;
        }
        signatureCount = first;
        signaturesAt = skip(first * SIGNATURE);
        return first == 0 || first >= V0_PREFIX ? Field.MALFORMED : Field.MESSAGE_VERSION;
    }

    private Field messageVersion(int first) {
        format = first == V0_PREFIX ? TransactionFormat.V0 : TransactionFormat.LEGACY;
        skip(first == V0_PREFIX ? 1 : 0);
        headerAt = skip(HEADER_LENGTH);
        return first > V0_PREFIX ? Field.MALFORMED : Field.KEY_COUNT;
    }

    /** Solana's compact-u16 in two or three bytes, in its shortest form only. */
    private Field longCount(DirectBuffer buffer, int at, int available) {
        int length = available > 1 && buffer.getByte(at + 1) < 0 ? 3 : 2;
        if (available < length) {
            return next;
        }
        int last = buffer.getByte(at + length - 1) & 0xFF;
        int value = (buffer.getByte(at) & 0x7F) | (buffer.getByte(at + 1) & 0x7F) << 7 | (length == 3 ? last << 14 : 0);
        return last == 0 || value > 0xFFFF ? Field.MALFORMED : count(value, length);
    }

    private Field count(int count, int length) {
        skip(length);
        switch (next) {
            case KEY_COUNT -> {
                keyCount = count;
                keysAt = skip(count * Pubkey.LENGTH);
                blockhashAt = skip(Sha256.LENGTH);
                return Field.INSTRUCTION_COUNT;
            }
            case INSTRUCTION_COUNT -> {
                instructionCount = count;
                instructionsAt = position;
                left = count;
                return nextInstruction();
            }
            case LOOKUP_COUNT -> {
                lookupCount = count;
                lookupsAt = position;
                left = count;
                return nextLookup();
            }
            default -> {
                skip(count);
                return afterList();
            }
        }
    }

    private Field afterList() {
        return switch (next) {
            case ACCOUNT_COUNT -> Field.DATA_LENGTH;
            case DATA_LENGTH -> nextInstruction();
            case WRITABLE_COUNT -> Field.READONLY_COUNT;
            default -> nextLookup();
        };
    }

    private Field nextInstruction() {
        if (left-- == 0) {
            return format == TransactionFormat.V0 ? Field.LOOKUP_COUNT : Field.NONE;
        }
        skip(1); // The program's index.
        return Field.ACCOUNT_COUNT;
    }

    private Field nextLookup() {
        if (left-- == 0) {
            return Field.NONE;
        }
        skip(Pubkey.LENGTH);
        return Field.WRITABLE_COUNT;
    }

    /** Each bit of the config mask has four bytes, so one that is not known yet can be stepped over. */
    private Field v1Header(DirectBuffer buffer, int start) {
        format = TransactionFormat.V1;
        headerAt = 1;
        signatureCount = buffer.getByte(start + headerAt) & 0xFF;
        configMask = buffer.getInt(start + V1_CONFIG_MASK_AT, LITTLE_ENDIAN);
        blockhashAt = V1_BLOCKHASH_AT;
        instructionCount = buffer.getByte(start + V1_COUNTS_AT) & 0xFF;
        keyCount = buffer.getByte(start + V1_COUNTS_AT + 1) & 0xFF;
        keysAt = V1_KEYS_AT;
        instructionsAt = keysAt + keyCount * Pubkey.LENGTH + Integer.bitCount(configMask) * Integer.BYTES;
        position = instructionsAt;
        left = instructionCount;
        boolean hasHalfAFee = Integer.bitCount(configMask & V1_PRIORITY_FEE) == 1;
        return signatureCount == 0 || hasHalfAFee ? Field.MALFORMED : nextV1Instruction();
    }

    private Field v1Instruction(DirectBuffer buffer, int at) {
        bodiesLength += (buffer.getByte(at + 1) & 0xFF) + (buffer.getShort(at + 2, LITTLE_ENDIAN) & 0xFFFF);
        skip(InstructionCursor.V1_HEADER_LENGTH);
        return nextV1Instruction();
    }

    private Field nextV1Instruction() {
        if (left-- > 0) {
            return Field.V1_INSTRUCTION;
        }
        skip(bodiesLength);
        signaturesAt = skip(signatureCount * SIGNATURE);
        return Field.NONE;
    }

    /** Returns where the skipped bytes begin. */
    private int skip(int length) {
        position += length;
        return position - length;
    }
}
