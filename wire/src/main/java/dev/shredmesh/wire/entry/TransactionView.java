package dev.shredmesh.wire.entry;

import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads a legacy, v0 or v1 transaction where it lies. Offsets are into {@link #buffer()}, and only the methods that
 * return an object allocate. The structure is checked; signatures, account indexes and the runtime's limits are not.
 */
public final class TransactionView {
    private static final int SIGNATURE = Signer.SIGNATURE_LENGTH;

    final TransactionLayout layout = new TransactionLayout();

    private final InstructionCursor instructions = new InstructionCursor();
    private final LookupCursor lookups = new LookupCursor();
    private DirectBuffer buffer = new UnsafeBuffer(0, 0);
    private int offset;

    /** Reads the transaction that begins at the offset. False, and the view means nothing, if none ends by the limit. */
    public boolean wrap(DirectBuffer buffer, int offset, int limit) {
        layout.reset();
        return resume(buffer, offset, limit);
    }

    /** As {@link #wrap}, but it goes on from where the bytes ran out. They may have moved since. */
    boolean resume(DirectBuffer buffer, int offset, int limit) {
        this.buffer = buffer;
        this.offset = offset;
        return layout.advance(buffer, offset, limit - offset);
    }

    public DirectBuffer buffer() {
        return buffer;
    }

    public int offset() {
        return offset;
    }

    public int length() {
        return layout.position;
    }

    public TransactionFormat format() {
        return layout.format;
    }

    public int signatureCount() {
        return layout.signatureCount;
    }

    /** Signature {@code i} is by key {@code i}, and has 64 bytes. */
    public int signatureOffset(int i) {
        return offset + layout.signaturesAt + Objects.checkIndex(i, layout.signatureCount) * SIGNATURE;
    }

    /** A copy of the first signature, which is the transaction's id. */
    public byte[] signature() {
        return copy(offset + layout.signaturesAt, SIGNATURE);
    }

    /** Where the signed bytes begin. */
    public int messageOffset() {
        return offset + layout.headerAt - (layout.format == TransactionFormat.LEGACY ? 0 : 1);
    }

    public int messageLength() {
        return length() - layout.signatureCount * SIGNATURE - (layout.format == TransactionFormat.V1 ? 0 : 1);
    }

    public int requiredSignatures() {
        return buffer.getByte(offset + layout.headerAt) & 0xFF;
    }

    public int readonlySigned() {
        return buffer.getByte(offset + layout.headerAt + 1) & 0xFF;
    }

    public int readonlyUnsigned() {
        return buffer.getByte(offset + layout.headerAt + 2) & 0xFF;
    }

    /** Static keys only: the accounts behind {@link #lookups()} are not in shreds. */
    public int keyCount() {
        return layout.keyCount;
    }

    public int keyOffset(int i) {
        return offset + layout.keysAt + Objects.checkIndex(i, layout.keyCount) * Pubkey.LENGTH;
    }

    public Pubkey key(int i) {
        return Pubkey.read(buffer, keyOffset(i));
    }

    /** Whether this is one of the static keys. */
    public boolean hasKey(Pubkey key) {
        for (int i = 0; i < layout.keyCount; i++) {
            if (key.isAt(buffer, offset + layout.keysAt + i * Pubkey.LENGTH)) {
                return true;
            }
        }
        return false;
    }

    /** The recent blockhash or durable nonce, of 32 bytes. */
    public int blockhashOffset() {
        return offset + layout.blockhashAt;
    }

    public int instructionCount() {
        return layout.instructionCount;
    }

    /** This view's one cursor, put before the first instruction. */
    public InstructionCursor instructions() {
        return instructions.wrap(
                buffer, offset + layout.instructionsAt, offset + length(), layout.instructionCount, layout.format);
    }

    /** This view's one cursor, put before the first address lookup table. Only v0 has any. */
    public LookupCursor lookups() {
        return lookups.wrap(buffer, offset + layout.lookupsAt, offset + length(), layout.lookupCount);
    }

    /** 0 unless the format is v1. Each set bit, lowest first, has four bytes from {@link #configOffset()} on. */
    public int configMask() {
        return layout.configMask;
    }

    public int configOffset() {
        return offset + layout.keysAt + layout.keyCount * Pubkey.LENGTH;
    }

    /** A copy of the whole transaction. */
    public byte[] toBytes() {
        return copy(offset, length());
    }

    /** The room that {@link #writeRecord} takes. The three record methods are the node's own, and not plugin API. */
    public int recordLength() {
        return TransactionLayout.RECORD_LENGTH + length();
    }

    /** Copies the transaction with where its parts lie, so that the other end of a queue need not parse it again. */
    public void writeRecord(MutableDirectBuffer to, int at) {
        layout.writeRecord(to, at);
        to.putBytes(at + TransactionLayout.RECORD_LENGTH, buffer, offset, length());
    }

    /** Views what {@link #writeRecord} wrote. */
    public void wrapRecord(DirectBuffer from, int at) {
        layout.readRecord(from, at);
        buffer = from;
        offset = at + TransactionLayout.RECORD_LENGTH;
    }

    /** The transaction's id in base58. */
    @Override
    public String toString() {
        return Base58.encode(signature());
    }

    private byte[] copy(int from, int length) {
        byte[] bytes = new byte[length];
        buffer.getBytes(from, bytes);
        return bytes;
    }
}
