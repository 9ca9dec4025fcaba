package dev.shredmesh.repair.codec;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.shred.ShredView;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Writes and reads signed requests: tag, signature, sender, recipient, timestamp, nonce, slot, and what else the kind
 * names. The signature covers all but itself. The readers are for a datagram whose length has
 * been checked against its kind's.
 */
public final class Request {
    private static final int TAG_LENGTH = 4;
    private static final int SIGNATURE = 4;
    private static final int SENDER = 68;
    private static final int RECIPIENT = 100;
    private static final int TIMESTAMP = 132;
    private static final int NONCE = 140;
    private static final int SLOT = 144;
    private static final int BODY = 152;

    private Request() {}

    public static byte[] encode(Query query, Signer sender, Pubkey recipient, long epochMs, int nonce) {
        byte[] bytes = new byte[query.kind().length()];
        UnsafeBuffer request = new UnsafeBuffer(bytes);
        request.putInt(0, query.kind().tag, LITTLE_ENDIAN);
        sender.pubkey().write(request, SENDER);
        recipient.write(request, RECIPIENT);
        request.putLong(TIMESTAMP, epochMs, LITTLE_ENDIAN);
        request.putInt(NONCE, nonce, LITTLE_ENDIAN);
        request.putLong(SLOT, query.slot(), LITTLE_ENDIAN);
        ByteBuffer body = ByteBuffer.wrap(bytes).order(LITTLE_ENDIAN).position(BODY);
        switch (query.kind()) {
            case WINDOW_INDEX, HIGHEST_WINDOW_INDEX -> body.putLong(query.index());
            case ORPHAN -> {}
            case PARENT_AND_FEC_SET_COUNT -> body.put(query.block().id().toBytes());
            case FEC_SET_ROOT -> body.put(query.block().id().toBytes()).putInt(query.index());
            case WINDOW_INDEX_FOR_BLOCK_ID ->
                body.putInt(query.index()).put(query.block().id().toBytes());
        }
        request.putBytes(SIGNATURE, sender.sign(signedPart(bytes)));
        return bytes;
    }

    public static int tag(DirectBuffer buffer, int offset) {
        return buffer.getInt(offset, LITTLE_ENDIAN);
    }

    public static Pubkey sender(DirectBuffer buffer, int offset) {
        return Pubkey.read(buffer, offset + SENDER);
    }

    public static boolean isFrom(Pubkey key, DirectBuffer buffer, int offset) {
        return key.isAt(buffer, offset + SENDER);
    }

    public static boolean isFor(Pubkey key, DirectBuffer buffer, int offset) {
        return key.isAt(buffer, offset + RECIPIENT);
    }

    public static long epochMs(DirectBuffer buffer, int offset) {
        return buffer.getLong(offset + TIMESTAMP, LITTLE_ENDIAN);
    }

    public static int nonce(DirectBuffer buffer, int offset) {
        return buffer.getInt(offset + NONCE, LITTLE_ENDIAN);
    }

    /** An index that no shred can have is read as {@link ShredView#INDEX_LIMIT}, so it never wraps to a real one. */
    public static Query query(RequestKind kind, DirectBuffer buffer, int offset) {
        int at = offset + BODY;
        long index =
                switch (kind) {
                    case WINDOW_INDEX, HIGHEST_WINDOW_INDEX -> buffer.getLong(at, LITTLE_ENDIAN);
                    case ORPHAN, PARENT_AND_FEC_SET_COUNT -> 0;
                    case FEC_SET_ROOT -> buffer.getInt(at + BlockId.LENGTH, LITTLE_ENDIAN);
                    case WINDOW_INDEX_FOR_BLOCK_ID -> buffer.getInt(at, LITTLE_ENDIAN);
                };
        BlockId blockId =
                switch (kind) {
                    case WINDOW_INDEX, HIGHEST_WINDOW_INDEX, ORPHAN -> null;
                    case PARENT_AND_FEC_SET_COUNT, FEC_SET_ROOT -> BlockId.read(buffer, at);
                    case WINDOW_INDEX_FOR_BLOCK_ID -> BlockId.read(buffer, at + Integer.BYTES);
                };
        boolean isPossible = Long.compareUnsigned(index, ShredView.INDEX_LIMIT) < 0;
        return new Query(
                kind,
                buffer.getLong(offset + SLOT, LITTLE_ENDIAN),
                isPossible ? (int) index : ShredView.INDEX_LIMIT,
                blockId);
    }

    /** Whether the request is signed by its sender. */
    public static boolean isSigned(Verifier verifier, byte[] request) {
        byte[] signed = signedPart(request);
        return verifier.verify(sender(new UnsafeBuffer(request), 0), signed, 0, signed.length, request, SIGNATURE);
    }

    private static byte[] signedPart(byte[] request) {
        byte[] signed = Arrays.copyOfRange(request, SENDER - TAG_LENGTH, request.length);
        System.arraycopy(request, 0, signed, 0, TAG_LENGTH);
        return signed;
    }
}
