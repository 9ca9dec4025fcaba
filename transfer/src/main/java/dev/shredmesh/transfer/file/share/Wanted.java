package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.hash.Hash;
import io.netty.buffer.ByteBuf;

/**
 * The request that opens a download. The root decides; the name and size only tell the server where to look.
 *
 * @param size or {@link #ANY_SIZE}
 */
public record Wanted(Hash root, long size, String name, boolean compress) {
    public static final long ANY_SIZE = -1;

    /** How many blocks any server lets a peer ask for ahead. Its manifest may allow more. */
    public static final int LEAST_DEPTH = 4;

    /** What this server allows: 16 MiB of the smallest blocks. */
    public static final int MAX_DEPTH = 256;

    static Wanted read(ByteBuf body) {
        MessageKind.readVersion(body);
        return new Wanted(Fields.readHash(body), body.readLong(), Fields.readText(body), body.readBoolean());
    }

    public ByteBuf encode() {
        return Fields.writeText(Fields.writeHash(MessageKind.FETCH.open(), root).writeLong(size), name)
                .writeBoolean(compress);
    }
}
