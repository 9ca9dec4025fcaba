package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.disk.Checkpoint;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.hash.Hash;
import io.netty.buffer.ByteBuf;
import java.io.Closeable;
import java.io.IOException;

/** What a receiver does with the messages between offer and trailer. It lives on one lane. */
interface Reception extends Closeable {
    /** Running totals. */
    record Tally(long heldBytes, int settledStripes, int corruptChunks, int repairedChunks, int failedStripes) {}

    /** The chunks that need not be sent. Any thread may ask. */
    Checkpoint heldAtStart();

    /** {@code isProven} says that the message is a chunk whose raw payload has already matched its hash. */
    void take(MessageKind type, ByteBuf body, boolean isProven) throws IOException;

    Tally tally();

    /** Repairs what can still be repaired, once every stream has ended. */
    Tally sweep() throws IOException;

    /** Returns only if the files are whole, match the root, and are on disk under their names. */
    Placement finish(int chunkCount, Hash root) throws IOException;
}
