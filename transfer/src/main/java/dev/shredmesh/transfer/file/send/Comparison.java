package dev.shredmesh.transfer.file.send;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.disk.Checkpoint;
import dev.shredmesh.transfer.file.disk.FileEntry;
import dev.shredmesh.transfer.file.disk.FileSpan;
import dev.shredmesh.transfer.file.disk.FileTable;
import dev.shredmesh.transfer.file.disk.TargetDirectory;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.hash.Hash;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Receives files that seem to be here already. It asks for hashes alone, checks them against the disk, and writes nothing. */
final class Comparison implements Reception {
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
    static @Nullable Comparison ifAllThere(TargetDirectory destination, FileTable table) throws IOException {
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
    public void take(MessageKind type, ByteBuf body, boolean isProven) throws IOException {
        if (type != MessageKind.HELD) {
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
    public Placement finish(int chunkCount, Hash root) {
        ledger.check(chunkCount, root);
        return new Placement(top.toString(), Placement.ALREADY_THERE);
    }

    @Override
    public void close() throws IOException {
        unpacker.close();
        span.close();
    }
}
