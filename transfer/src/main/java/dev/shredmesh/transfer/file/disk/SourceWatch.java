package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.chunk.Unpacker;
import dev.shredmesh.transfer.file.engine.Failure;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure that each file of a send goes as it stood. A file is looked at as soon as it has been read, and what befalls
 * it later does not matter. One in a folder that has been touched by then is read again, and passes if the bytes that were
 * sent are still its first, as in a log. Any other change fails the send, and names the file. One thread at a time.
 */
public final class SourceWatch {
    /** The chunks that hold bytes of the files that have not been looked at. */
    private final Deque<Chunk> unchecked = new ArrayDeque<>();

    private final SourceTree source;
    private final FileSpan span;
    private int nextFile;
    private int grownFiles;
    private @Nullable String firstGrown;

    public SourceWatch(SourceTree source, FileSpan span) {
        this.source = source;
        this.span = span;
    }

    /** Takes every chunk, in order. Throws a {@link Failure} if a file that ends in it has changed. */
    public void onRead(Chunk chunk) throws IOException {
        if (!source.table().isOneFile()) {
            unchecked.add(chunk);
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
            while (!unchecked.isEmpty()
                    && unchecked.element().end() <= source.table().startOf(nextFile)) {
                unchecked.remove();
            }
            check(source.files().get(nextFile));
        }
    }

    private void check(LocalFile file) throws IOException {
        Optional<LocalFile> now = file.now();
        if (file.entry().isDirectory() || now.equals(Optional.of(file))) {
            return;
        }
        if (source.table().isOneFile()
                || now.filter(file::mayHaveGrownTo).isEmpty()
                || (file.entry().size() > 0 && !readsTheSame())) {
            throw Failure.changed(file.entry().path());
        }
        if (now.orElseThrow().entry().size() > file.entry().size() && grownFiles++ == 0) {
            firstGrown = file.entry().path();
        }
    }

    private boolean readsTheSame() throws IOException {
        try (Unpacker reader = new Unpacker(source.table().chunkSizes())) {
            for (Chunk chunk : unchecked) {
                if (!reader.isIn(span, chunk)) {
                    return false;
                }
            }
            return true;
        }
    }
}
