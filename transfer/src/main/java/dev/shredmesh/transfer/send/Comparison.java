package dev.shredmesh.transfer.send;

import dev.shredmesh.transfer.chunk.Chunk;
import dev.shredmesh.transfer.chunk.Unpacker;
import dev.shredmesh.transfer.disk.Checkpoint;
import dev.shredmesh.transfer.disk.Destination;
import dev.shredmesh.transfer.disk.FileEntry;
import dev.shredmesh.transfer.disk.FileSpan;
import dev.shredmesh.transfer.disk.FileTable;
import dev.shredmesh.transfer.engine.Failure;
import dev.shredmesh.transfer.engine.Fields;
import dev.shredmesh.transfer.engine.Message;
import dev.shredmesh.transfer.engine.Outcome;
import dev.shredmesh.transfer.hash.Hash;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Receives files that seem to be here already. It asks for hashes alone, checks them against the disk, and writes nothing. */
final class Comparison implements Intake {
    private final FileTable table;
    private final Path top;
    private final FileSpan span;
    private final ChunkLedger ledger;
    private final Unpacker unpacker;

    private Comparison(FileTable table, Path top, List<Path> paths) {
        this.table = table;
        this.top = top;
        this.span = FileSpan.reading(table, paths::get);
        this.ledger = new ChunkLedger(table.chunkSizes());
        this.unpacker = new Unpacker(table.chunkSizes());
    }

    /** Null unless each file has a lookalike. Of several, the one that came last is compared. */
    static @Nullable Comparison ifAllThere(Destination destination, FileTable table) throws IOException {
        List<Path> paths = new ArrayList<>();
        for (FileEntry entry : table.entries()) {
            List<Path> lookalikes = destination.lookalikesOf(entry);
            if (lookalikes.isEmpty()) {
                return null;
            }
            paths.add(lookalikes.get(lookalikes.size() - 1));
        }
        return new Comparison(
                table,
                table.isOneFile() ? paths.get(0) : destination.directory().resolve(table.name()),
                paths);
    }

    @Override
    public Checkpoint heldAtStart() {
        BitSet all = new BitSet();
        all.set(0, table.chunkSizes().maxCount());
        return new Checkpoint(all, table.totalBytes());
    }

    @Override
    public void take(Message type, ByteBuf body, boolean isProven) throws IOException {
        if (type != Message.HELD) {
            throw type.unexpected();
        }
        Chunk chunk = Fields.readChunk(body, table.chunkSizes());
        if (!unpacker.isIn(span, chunk)) {
            throw new Failure(
                    Failure.Kind.INCOMPLETE,
                    table.name() + " differs from what has that name here, so it is sent in full");
        }
        if (!ledger.has(chunk.index())) {
            ledger.add(chunk);
        }
    }

    @Override
    public Tally tally() {
        return new Tally(table.totalBytes(), 0, 0, 0, 0);
    }

    @Override
    public Tally sweep() {
        return tally();
    }

    @Override
    public Outcome finish(int chunkCount, Hash root) {
        ledger.check(chunkCount, root);
        return new Outcome(top.toString(), Outcome.ALREADY_THERE);
    }

    @Override
    public void close() throws IOException {
        unpacker.close();
        span.close();
    }
}
