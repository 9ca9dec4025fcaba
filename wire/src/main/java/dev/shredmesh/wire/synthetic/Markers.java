package dev.shredmesh.wire.synthetic;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Sha256;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Writes the batches that frame an Alpenglow block. Certificates have the right shape and no valid BLS signature. */
public final class Markers {
    private static final int FOOTER = 0;
    private static final int HEADER = 1;
    private static final int UPDATE_PARENT = 2;
    private static final int FRAME_LENGTH = 13;
    private static final int BLS_SIGNATURE_LENGTH = 96;
    private static final byte[] EIGHT_OF_EIGHT_RANKS = {0, 8, 0, (byte) 0xFF};
    private static final byte[] USER_AGENT = "shredmesh/synthetic".getBytes(US_ASCII);

    private Markers() {}

    public static byte[] header(BlockRef parent) {
        return frame(HEADER, putBlock(body(), parent));
    }

    public static byte[] updateParent(BlockRef parent) {
        return frame(UPDATE_PARENT, putBlock(body(), parent));
    }

    /** A footer that claims, in the fast form, that a block is final; or, given null, claims nothing. */
    public static byte[] footer(@Nullable BlockRef finalized) {
        ByteBuffer body = body().put(new byte[Sha256.LENGTH]).putLong(0);
        body.put((byte) USER_AGENT.length).put(USER_AGENT).put((byte) (finalized == null ? 0 : 1));
        if (finalized != null) {
            putBlock(body, finalized).put(new byte[BLS_SIGNATURE_LENGTH]);
            body.putShort((short) EIGHT_OF_EIGHT_RANKS.length).put(EIGHT_OF_EIGHT_RANKS);
            body.put((byte) 0); // No notarize aggregate.
        }
        return frame(FOOTER, body.putShort((short) 0)); // Neither reward certificate.
    }

    /** The entry batch that ends a block: one tick. */
    public static byte[] finalTick() {
        return allocate(3 * Long.BYTES + Sha256.LENGTH).putLong(1).putLong(1).array();
    }

    private static ByteBuffer body() {
        return allocate(256).put((byte) 1);
    }

    private static ByteBuffer putBlock(ByteBuffer body, BlockRef block) {
        return body.putLong(block.slot()).put(block.id().toBytes());
    }

    private static byte[] frame(int kind, ByteBuffer body) {
        return allocate(FRAME_LENGTH + body.position())
                .putLong(0)
                .putShort((short) 1)
                .put((byte) kind)
                .putShort((short) body.position())
                .put(body.flip())
                .array();
    }

    private static ByteBuffer allocate(int length) {
        return ByteBuffer.allocate(length).order(LITTLE_ENDIAN);
    }
}
