package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.ByteSource;
import dev.shredmesh.transfer.file.engine.Failure;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** The files of a table as one sequence of bytes, with the few most recently used kept open. One thread at a time. */
public final class FileSpan implements ByteSource, Closeable {
    private static final int MAX_OPEN = 8;

    private final Map<Integer, FileChannel> open = new LinkedHashMap<>(2 * MAX_OPEN, 1, true);
    private final FileTable table;
    private final Opener opener;
    private final @Nullable UncachedIo uncached;

    @FunctionalInterface
    interface Opener {
        FileChannel open(int file) throws IOException;
    }

    FileSpan(FileTable table, Opener opener, @Nullable UncachedIo uncached) {
        this.table = table;
        this.uncached = uncached;
        this.opener = opener;
    }

    /** A file that has shrunk or vanished fails the read as changed. */
    public static FileSpan reading(FileTable table, IntFunction<Path> paths) {
        return new FileSpan(table, readerOf(table, paths), null);
    }

    /** As {@link #reading}, but a large file is read from the disk itself. */
    public static FileSpan rereading(FileEntry entry, Path path) {
        FileTable table = new FileTable(List.of(entry));
        return new FileSpan(
                table, readerOf(table, only -> path), new UncachedIo(only -> path, StandardOpenOption.READ));
    }

    private static Opener readerOf(FileTable table, IntFunction<Path> paths) {
        return file -> {
            try {
                return FileChannel.open(paths.apply(file), StandardOpenOption.READ, LinkOption.NOFOLLOW_LINKS);
            } catch (NoSuchFileException gone) {
                throw Failure.changed(table.entries().get(file).path());
            }
        };
    }

    public static FileSpan reading(FileEntry entry, Path path) {
        return reading(new FileTable(List.of(entry)), only -> path);
    }

    @Override
    public void read(long offset, ByteBuffer into) throws IOException {
        move(offset, into, false);
    }

    @Override
    public void close() throws IOException {
        for (FileChannel channel : open.values()) {
            channel.close();
        }
        open.clear();
        if (uncached != null) {
            uncached.close();
        }
    }

    void write(long offset, ByteBuffer bytes) throws IOException {
        move(offset, bytes, true);
    }

    FileChannel channelOf(int file) throws IOException {
        FileChannel channel = open.get(file);
        if (channel == null) {
            if (open.size() == MAX_OPEN) {
                Iterator<FileChannel> eldest = open.values().iterator();
                eldest.next().close();
                eldest.remove();
            }
            channel = opener.open(file);
            open.put(file, channel);
        }
        return channel;
    }

    private void move(long offset, ByteBuffer buffer, boolean isWrite) throws IOException {
        int limit = buffer.limit();
        for (long at = offset; buffer.hasRemaining(); buffer.limit(limit)) {
            int file = table.fileAt(at);
            buffer.limit((int) Math.min(limit, buffer.position() + table.startOf(file + 1) - at));
            long position = at - table.startOf(file);
            FileChannel channel = channelOf(file);
            int moved = buffer.remaining();
            if (uncached == null
                    || !uncached.move(file, table.entries().get(file).size(), position, buffer, isWrite)) {
                moved = isWrite ? channel.write(buffer, position) : channel.read(buffer, position);
            }
            if (moved <= 0) {
                throw Failure.changed(table.entries().get(file).path());
            }
            at += moved;
        }
    }
}
