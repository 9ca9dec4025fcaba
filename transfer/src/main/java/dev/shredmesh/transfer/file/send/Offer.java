package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.disk.FileTable;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.wire.key.Pubkey;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The header of a send.
 *
 * @param layout null without parity
 * @param mayCompare false once files that looked the same have proved different
 */
record Offer(FileTable table, @Nullable StripeLayout layout, int streams, boolean mayCompare) {
    private static final int MIN_CHUNKS_PER_STREAM = 4;

    /** On a LAN, more than one would only cost the one loop more. */
    private static final int DISTANT_STREAMS = 4;

    static Offer of(SendRequest request, FileTable table, Stream first, boolean mayCompare, boolean hasLostChunks) {
        boolean hasParity =
                switch (request.parity()) {
                    case AUTO -> hasLostChunks || request.lossPerMille() > 0;
                    case ALWAYS -> true;
                    case NEVER -> false;
                };
        int byPath = first.gainsFromMore() ? DISTANT_STREAMS : 1;
        long useful = table.totalBytes() / table.chunkSizes().average() / MIN_CHUNKS_PER_STREAM;
        int streams = (int) Math.max(1, Math.min(useful, request.streams() == 0 ? byPath : request.streams()));
        return new Offer(table, hasParity ? request.layout() : null, streams, mayCompare);
    }

    static Offer read(ByteBuf body) {
        MessageKind.readVersion(body);
        int streams = body.readUnsignedByte();
        Failure.require(streams >= 1 && streams <= SendRequest.MAX_STREAMS, "the number of streams is out of range");
        boolean mayCompare = body.readBoolean();
        int dataChunks = body.readUnsignedShort();
        int overhead = body.readUnsignedShort();
        StripeLayout layout;
        try {
            layout = dataChunks == 0 ? null : new StripeLayout(dataChunks, overhead);
        } catch (IllegalArgumentException e) {
            throw Failure.protocol(String.valueOf(e.getMessage()));
        }
        return new Offer(FileTable.read(body), layout, streams, mayCompare);
    }

    /** Throws a {@link Failure} if the names do not fit one message. */
    ByteBuf encode() {
        ByteBuf message = table.write(MessageKind.OFFER
                .open()
                .writeByte(streams)
                .writeBoolean(mayCompare)
                .writeShort(layout == null ? 0 : layout.dataChunks())
                .writeShort(layout == null ? 0 : layout.overheadPerMille()));
        if (message.readableBytes() > Stream.MAX_MESSAGE_BYTES) {
            message.release();
            throw new Failure(
                    Failure.Kind.REFUSED, "the files' names take more than 8 MiB; send the directory in parts");
        }
        return message;
    }

    /** Names the checkpoint. The root is not yet known, so it stands for the sender and the files' names and sizes. */
    Hash key(Pubkey sender) {
        ByteBuf input =
                Fields.writeText(MessageKind.OFFER.open(), "shredmesh send").writeBytes(sender.toBytes());
        table.entries().forEach(entry -> Fields.writeText(input, entry.path()).writeLong(entry.size()));
        return hashOf(input);
    }

    /** Stands for the sender and the name alone, and so stays while a folder's files come and go. */
    Hash origin(Pubkey sender) {
        return hashOf(Fields.writeText(Unpooled.buffer().writeBytes(sender.toBytes()), table.name()));
    }

    private static Hash hashOf(ByteBuf input) {
        try {
            return Blake3.of(ByteBuffer.allocateDirect(input.readableBytes())
                    .put(input.nioBuffer())
                    .flip());
        } finally {
            input.release();
        }
    }

    /** About what parity adds to so much data. */
    long parityBytes(long dataBytes) {
        return layout == null ? 0 : layout.parityBytes(dataBytes, table.chunkSizes());
    }
}
