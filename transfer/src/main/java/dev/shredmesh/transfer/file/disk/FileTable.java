package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.engine.Failure;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;

/** The files of a transfer. Joined in the table's order they are one sequence of bytes. Immutable. */
public final class FileTable {
    public static final int MAX_FILES = 65_535;

    private final List<FileEntry> entries;
    private final long[] ends;

    /** Throws a {@link Failure} if the files are too many or too large, or if one's name is in another's way. */
    public FileTable(List<FileEntry> entries) {
        Failure.require(!entries.isEmpty() && entries.size() <= MAX_FILES, "the number of files is out of range");
        this.entries = List.copyOf(entries);
        this.ends = new long[entries.size()];
        for (int file = 0; file < ends.length; file++) {
            if (entries.get(file).size() > ChunkSizes.MAX_TOTAL_BYTES - startOf(file)) {
                throw new Failure(Failure.Kind.REFUSED, "a transfer holds at most 1 TiB; split it");
            }
            ends[file] = startOf(file) + entries.get(file).size();
        }
        checkNames();
    }

    public static FileTable read(ByteBuf from) {
        List<FileEntry> entries = new ArrayList<>();
        for (int count = from.readUnsignedShort(); count > 0; count--) {
            entries.add(FileEntry.read(from));
        }
        return new FileTable(entries);
    }

    public ByteBuf write(ByteBuf to) {
        to.writeShort(entries.size());
        entries.forEach(entry -> entry.write(to));
        return to;
    }

    public List<FileEntry> entries() {
        return entries;
    }

    /** The file, or the directory that holds all the files. */
    public String name() {
        return entries.get(0).path().split("/", 2)[0];
    }

    public boolean isOneFile() {
        return entries.get(0).path().equals(name()) && !entries.get(0).isDirectory();
    }

    public long totalBytes() {
        return startOf(ends.length);
    }

    public ChunkSizes chunkSizes() {
        return new ChunkSizes(totalBytes());
    }

    /** The directories that hold files, each once, and the empty ones if asked. */
    Set<String> folders(boolean withEmpty) {
        Set<String> folders = new LinkedHashSet<>();
        for (FileEntry entry : entries) {
            int end = entry.isDirectory() ? entry.path().length() : entry.path().lastIndexOf('/');
            if (end > 0 && (withEmpty || !entry.isDirectory())) {
                folders.add(entry.path().substring(0, end));
            }
        }
        return folders;
    }

    long startOf(int file) {
        return file == 0 ? 0 : ends[file - 1];
    }

    /** The file that holds the byte. */
    int fileAt(long offset) {
        int low = 0;
        for (int high = ends.length - 1; low < high; ) {
            int middle = (low + high) >>> 1;
            if (ends[middle] > offset) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }

    private void checkNames() {
        NavigableSet<String> asFolders = new TreeSet<>();
        entries.forEach(entry -> asFolders.add(entry.path() + "/"));
        Failure.require(asFolders.size() == entries.size(), "two files have one name");
        String top = name() + "/";
        for (String path : asFolders) {
            String next = asFolders.higher(path);
            Failure.require(next == null || !next.startsWith(path), "a file is also named as a directory");
            Failure.require(path.startsWith(top), "the files are not in one directory");
        }
    }
}
