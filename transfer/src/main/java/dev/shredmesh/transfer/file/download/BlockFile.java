package dev.shredmesh.transfer.file.download;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.chunk.Manifest;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.disk.Checkpointer;
import dev.shredmesh.transfer.file.disk.Staging;
import dev.shredmesh.transfer.file.engine.Lane;
import dev.shredmesh.transfer.file.hash.Blake3;
import dev.shredmesh.transfer.file.hash.Hash;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.BitSet;
import java.util.function.Consumer;

/** The partial file of a download, with its checkpoint. Called on the loop; blocks are hashed on one lane and written on another. */
final class BlockFile {
    private final Manifest manifest;
    private final Staging staging;
    private final Lane hashing;
    private final Lane lane;
    private final Checkpointer checkpointer;
    private final Unpacker unpacker;
    private boolean isClosed;

    BlockFile(Manifest manifest, Staging staging, Lane hashing, Lane lane, Checkpointer checkpointer) {
        this.hashing = hashing;
        this.manifest = manifest;
        this.staging = staging;
        this.lane = lane;
        this.checkpointer = checkpointer;
        this.unpacker = new Unpacker(new ChunkSizes(manifest.totalBytes()));
    }

    /** A download's checkpoint is named for the root alone, so any peer can carry on where another left off. */
    static Hash keyOf(Hash root) {
        byte[] label = "shredmesh download".getBytes(StandardCharsets.US_ASCII);
        return Blake3.of(
                root.write(ByteBuffer.allocateDirect(label.length + Hash.BYTES).put(label))
                        .flip());
    }

    Staging staging() {
        return staging;
    }

    Chunk block(int index) {
        return manifest.chunk(index);
    }

    BitSet missing() {
        BitSet missing = new BitSet();
        missing.set(0, manifest.count());
        missing.andNot(staging.checkpoint().held());
        return missing;
    }

    long missingBytes() {
        return manifest.totalBytes() - staging.heldBytes();
    }

    /** Writes the block if it matches its hash, says whether it did, and releases the payload. */
    void store(int index, ByteBuf payload, Consumer<Boolean> then) {
        Chunk block = manifest.chunk(index);
        hashing.submit(() -> Unpacker.isRaw(block, payload), isProven -> {
            if (isClosed) {
                payload.release();
                return;
            }
            lane.submit(() -> write(block, payload, isProven), isGood -> {
                checkpointer.onHeld(staging.heldBytes());
                then.accept(isGood);
            });
        });
    }

    void forget(BitSet damaged) {
        damaged.stream().forEach(index -> staging.mark(manifest.chunk(index), false));
    }

    void close() {
        isClosed = true;
        lane.finish(unpacker::close, () -> {});
    }

    private boolean write(Chunk block, ByteBuf payload, boolean isProven) throws IOException {
        try {
            ByteBuffer raw = isProven ? payload.nioBuffer() : unpacker.verified(block, payload);
            // A stolen block's second copy may come after the file has been published.
            if (raw != null && !staging.holds(block)) {
                staging.write(block.offset(), raw);
                staging.mark(block, true);
            }
            return raw != null;
        } finally {
            payload.release();
        }
    }
}
