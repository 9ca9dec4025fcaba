package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.hash.Blake3;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure that each file of a send goes as it stood. A file is looked at as soon as it has been read, and what befalls
 * it later does not matter. One that has been touched by then passes only if its {@link Growth} explains that, and a log
 * only if it also reads as it was sent. Any other change fails the send, and names the file. One thread at a time.
 */
public final class SourceWatch {
    /** What has been sent of the file being read, if it is a log: the chunks, cut down to its own bytes. */
    private final List<Chunk> pieces = new ArrayList<>();

    private final SourceTree source;
    private final FileSpan span;
    private int nextFile;
    private int grownFiles;
    private @Nullable String firstGrown;

    public SourceWatch(SourceTree source, FileSpan span) {
        this.source = source;
        this.span = span;
    }

    /** Takes every chunk, in order, with its bytes. Throws a {@link Failure} if a file that ends in it has changed. */
    public void onRead(Chunk chunk, ByteBuffer raw) throws IOException {
        for (long at = chunk.offset(); at < chunk.end(); ) {
            checkUpTo(at);
            int size = (int) (Math.min(chunk.end(), source.table().startOf(nextFile + 1)) - at);
            if (source.growth().isLog(source.files().get(nextFile))) {
                ByteBuffer own = raw.slice((int) (at - chunk.offset()), size);
                pieces.add(size == chunk.size() ? chunk : new Chunk(chunk.index(), at, size, Blake3.of(own)));
            }
            at += size;
        }
        checkUpTo(chunk.end());
    }

    public void finish() throws IOException {
        checkUpTo(source.table().totalBytes());
    }

    public @Nullable String warning() {
        return firstGrown == null
                ? null
                : "files that grew meanwhile are sent as they stood at the start: " + firstGrown
                        + (grownFiles > 1 ? " and " + (grownFiles - 1) + " more" : "");
    }

    private void checkUpTo(long offset) throws IOException {
        for (; nextFile < source.files().size() && source.table().startOf(nextFile + 1) <= offset; nextFile++) {
            check(source.files().get(nextFile));
            pieces.clear();
        }
    }

    private void check(LocalFile file) throws IOException {
        Growth.Fate fate = source.growth().fateOf(file);
        if (fate == Growth.Fate.SAME) {
            return;
        }
        if (fate == Growth.Fate.CHANGED || !readsTheSame()) {
            throw Failure.changed(file.entry().path());
        }
        if (grownFiles++ == 0) {
            firstGrown = file.entry().path();
        }
    }

    private boolean readsTheSame() throws IOException {
        try (Unpacker reader = new Unpacker(source.table().chunkSizes())) {
            for (Chunk piece : pieces) {
                if (!reader.isIn(span, piece)) {
                    return false;
                }
            }
            return true;
        }
    }
}
