package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.disk.Checkpoint;
import dev.shredmesh.transfer.file.disk.Staging;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Puts a send together on disk. A chunk is written, and marked as held, only once it has matched its hash. */
final class Assembly implements Reception {
    private final Staging staging;
    private final Checkpoint heldAtStart;
    private final ChunkSizes sizes;
    private final ChunkLedger ledger;
    private final Unpacker unpacker;
    private final @Nullable StripeRepair stripes;
    private int corruptChunks;

    Assembly(Staging staging, Offer offer) {
        StripeLayout layout = offer.layout();
        this.staging = staging;
        this.heldAtStart = staging.checkpoint();
        this.sizes = offer.table().chunkSizes();
        this.ledger = new ChunkLedger(sizes);
        this.unpacker = new Unpacker(sizes);
        this.stripes =
                layout == null ? null : new StripeRepair(layout, sizes, offer.streams(), staging, ledger, unpacker);
    }

    Staging staging() {
        return staging;
    }

    @Override
    public Checkpoint heldAtStart() {
        return heldAtStart;
    }

    @Override
    public void take(MessageKind type, ByteBuf body, boolean isProven) throws IOException {
        if (type == MessageKind.CHUNK) {
            onChunk(Fields.readChunk(body, sizes), body, isProven);
        } else if (type == MessageKind.HELD) {
            onHeld(Fields.readChunk(body, sizes));
        } else if (stripes == null) {
            throw type.unexpected();
        } else {
            switch (type) {
                case SEAL -> stripes.onSeal(body);
                case PARITY -> corruptChunks += stripes.onParity(body) ? 0 : 1;
                case STRIPE_END -> stripes.onEnd(body.readInt());
                default -> throw type.unexpected();
            }
        }
    }

    @Override
    public Tally tally() {
        return stripes == null
                ? new Tally(staging.heldBytes(), 0, corruptChunks, 0, 0)
                : new Tally(
                        staging.heldBytes(),
                        stripes.settledCount(),
                        corruptChunks,
                        stripes.repairedChunks(),
                        stripes.failedCount());
    }

    @Override
    public Tally sweep() throws IOException {
        if (stripes != null) {
            stripes.sweep();
        }
        return tally();
    }

    @Override
    public Placement finish(int chunkCount, Hash root) throws IOException {
        if (stripes != null) {
            stripes.check();
        }
        ledger.check(chunkCount, root);
        return staging.publish();
    }

    @Override
    public void close() throws IOException {
        try (staging;
                unpacker) {
            if (stripes != null) {
                stripes.close();
            }
        }
    }

    private void onChunk(Chunk chunk, ByteBuf payload, boolean isProven) throws IOException {
        if (ledger.has(chunk.index())) {
            return;
        }
        ByteBuffer raw = isProven ? payload.nioBuffer() : unpacker.verified(chunk, payload);
        if (raw == null) {
            corruptChunks++;
        } else {
            staging.write(chunk.offset(), raw);
            ledger.add(chunk);
            staging.mark(chunk, true);
        }
    }

    /** The checkpoint's word is not taken: the partial file may be damaged, or the source edited since. */
    private void onHeld(Chunk chunk) throws IOException {
        if (!ledger.has(chunk.index())) {
            boolean isHeld = unpacker.isIn(staging, chunk);
            if (isHeld) {
                ledger.add(chunk);
            }
            staging.mark(chunk, isHeld);
        }
    }
}
