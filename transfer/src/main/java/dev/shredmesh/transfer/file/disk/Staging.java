package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.chunk.ByteSource;
import dev.shredmesh.transfer.file.chunk.Chunk;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Placement;
import dev.shredmesh.transfer.file.engine.Sizes;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The partial files and the checkpoint of one incoming transfer, in a directory named for its key. One lane reads,
 * writes and publishes; {@link #save} may run on another meanwhile.
 */
public final class Staging implements ByteSource, Closeable {
    static final String DIRECTORY = ".shredmesh-partial";

    private final Object saving = new Object();
    private final TargetDirectory destination;
    private final StagingDirectory directory;
    private final Hash key;
    private final FileTable table;
    private final FileSpan span;
    private final BitSet held = new BitSet();
    private final BitSet unsynced = new BitSet();
    private final BitSet opened = new BitSet();
    private long heldBytes;
    private boolean wasDamaged;
    private boolean hasSyncFailed;
    private boolean isClosed;

    private Staging(TargetDirectory destination, StagingDirectory directory, Hash key, FileTable table) {
        this.destination = destination;
        this.directory = directory;
        this.key = key;
        this.table = table;
        this.span = new FileSpan(
                table, this::openPart, new UncachedIo(this::partOf, StandardOpenOption.READ, StandardOpenOption.WRITE));
    }

    public static boolean exists(TargetDirectory destination, Hash key) {
        return Files.exists(StagingDirectory.pathOf(destination, key));
    }

    /** Resumes from the key's checkpoint if there is one. Throws a {@link Failure} if the rest would not fit. */
    public static Staging open(TargetDirectory destination, Hash key, FileTable table) throws IOException {
        Staging staging = new Staging(destination, StagingDirectory.lock(destination, key), key, table);
        try {
            staging.load();
            return staging;
        } catch (IOException | RuntimeException e) {
            staging.directory.close();
            throw e;
        }
    }

    /** Removes what the origin has left under other keys, unless it is in use. */
    public static void removeOthers(TargetDirectory destination, Hash origin, Hash key) throws IOException {
        StagingDirectory.remove(destination, origin, path -> !path.endsWith(key.toString()));
    }

    /** Removes what the origin has left under this key, unless it is in use. */
    public static void remove(TargetDirectory destination, Hash origin, Hash key) throws IOException {
        StagingDirectory.remove(destination, origin, path -> path.endsWith(key.toString()));
    }

    /** Records who sends what, so that a later send under another key can remove this one. */
    public void setOrigin(Hash origin) throws IOException {
        directory.setOrigin(origin);
    }

    /** What to tell the user if the checkpoint could not be used. */
    public @Nullable String warning() {
        return wasDamaged ? "the checkpoint was damaged, so the transfer starts over" : null;
    }

    int fileCount() {
        return table.entries().size();
    }

    public synchronized Checkpoint checkpoint() {
        return new Checkpoint((BitSet) held.clone(), heldBytes);
    }

    public synchronized boolean holds(Chunk chunk) {
        return held.get(chunk.index());
    }

    public synchronized long heldBytes() {
        return heldBytes;
    }

    @Override
    public void read(long offset, ByteBuffer into) throws IOException {
        span.read(offset, into);
    }

    public void write(long offset, ByteBuffer bytes) throws IOException {
        int length = bytes.remaining();
        if (length > 0) {
            span.write(offset, bytes);
            markUnsynced(table.fileAt(offset), table.fileAt(offset + length - 1));
        }
    }

    /** Records whether the files hold the chunk. Only bytes that have matched their hash may be marked as held. */
    public synchronized void mark(Chunk chunk, boolean isHeld) {
        if (held.get(chunk.index()) != isHeld) {
            held.set(chunk.index(), isHeld);
            heldBytes = Math.max(0, Math.min(table.totalBytes(), heldBytes + (isHeld ? chunk.size() : -chunk.size())));
        }
    }

    /** A file that goes away with the staging directory. */
    public Path scratchFile(String name) {
        return directory.resolve(name);
    }

    /** The partial file as it is on disk now, made up to its length if it has been cut or removed. */
    public Path partAtFullLength(int file) throws IOException {
        span.close();
        opened.clear(file);
        span.channelOf(file);
        return partOf(file);
    }

    /** Forces the data to disk, and then a checkpoint of what was held before that began. */
    public void save() throws IOException {
        synchronized (saving) {
            if (!isClosed) {
                Checkpoint checkpoint = checkpoint();
                sync();
                checkpoint.save(directory.checkpoint(), key);
            }
        }
    }

    /** Forces the files to disk, gives them their names, and removes the staging directory. */
    public Placement publish() throws IOException {
        synchronized (saving) {
            span.close();
            List<FileEntry> entries = table.entries();
            for (int file = 0; file < entries.size(); file++) {
                if (!entries.get(file).isDirectory() && !isWhole(file)) {
                    // Opening it makes an empty file, and fails for one that was cut.
                    span.channelOf(file);
                }
            }
            span.close();
            sync();
            List<TargetDirectory.Placed> placed = destination.placeAll(table, this::partOf);
            syncDirectoriesOf(placed);
            discard();
            return outcomeOf(placed);
        }
    }

    /** Removes the partial files and the checkpoint. */
    public void discard() throws IOException {
        synchronized (saving) {
            if (!isClosed) {
                isClosed = true;
                span.close();
                directory.delete();
            }
        }
    }

    /** Keeps what is held for another attempt. */
    @Override
    public void close() throws IOException {
        synchronized (saving) {
            if (isClosed) {
                return;
            }
            try (span;
                    directory) {
                if (heldBytes() == 0) {
                    discard();
                } else {
                    save();
                }
            } finally {
                isClosed = true;
            }
        }
    }

    private synchronized void load() throws IOException {
        if (Files.exists(directory.checkpoint())) {
            Optional<Checkpoint> saved = Checkpoint.load(directory.checkpoint(), key, table.chunkSizes());
            wasDamaged = saved.isEmpty();
            saved.ifPresent(checkpoint -> {
                held.or(checkpoint.held());
                heldBytes = checkpoint.heldBytes();
            });
        }
        if (heldBytes == 0) {
            directory.empty();
        } else {
            directory.unlinkPublished();
        }
        long neededBytes = table.totalBytes() - heldBytes;
        long freeBytes = directory.freeBytes();
        if (neededBytes > freeBytes) {
            if (heldBytes == 0) {
                directory.delete();
            }
            throw new Failure(
                    Failure.Kind.DISK,
                    "%s needs %s more space in %s, which has %s free; free some space and run the command again"
                            .formatted(
                                    table.name(),
                                    Sizes.format(neededBytes),
                                    destination.directory(),
                                    Sizes.format(freeBytes)));
        }
    }

    private Placement outcomeOf(List<TargetDirectory.Placed> placed) {
        Path path = table.isOneFile()
                ? placed.get(0).path()
                : destination.directory().resolve(table.name());
        if (placed.stream().noneMatch(TargetDirectory.Placed::isNew)) {
            return new Placement(path.toString(), Placement.ALREADY_THERE);
        }
        long renamed = IntStream.range(0, placed.size())
                .filter(file -> placed.get(file).isNew()
                        && !placed.get(file)
                                .path()
                                .equals(destination.pathOf(table.entries().get(file), 0)))
                .count();
        String remark = table.isOneFile()
                ? "a different file has the name " + table.name()
                : "numbered, because different files have their names: " + renamed;
        return new Placement(path.toString(), renamed == 0 ? null : remark);
    }

    private FileChannel openPart(int file) throws IOException {
        RandomAccessFile part = new RandomAccessFile(partOf(file).toFile(), "rw");
        try {
            if (part.length() != table.entries().get(file).size()) {
                if (opened.get(file)) {
                    // Made up with zeros, it would pass for the bytes that were verified.
                    throw new Failure(
                            Failure.Kind.INCOMPLETE,
                            "the partial file of " + table.entries().get(file).path() + " was removed or cut");
                }
                part.setLength(table.entries().get(file).size());
            }
            if (!opened.get(file)) {
                opened.set(file);
                // What a killed process wrote may still be in the page cache alone.
                markUnsynced(file, file);
            }
            return part.getChannel();
        } catch (IOException | Failure e) {
            part.close();
            throw e;
        }
    }

    private boolean isWhole(int file) {
        long size = table.entries().get(file).size();
        return opened.get(file) && size > 0 && partOf(file).toFile().length() == size;
    }

    private Path partOf(int file) {
        return directory.resolve(file + StagingDirectory.PART);
    }

    private synchronized void markUnsynced(int firstFile, int lastFile) {
        for (int file = firstFile; file <= lastFile; file++) {
            unsynced.set(file, unsynced.get(file) || opened.get(file));
        }
    }

    private synchronized List<Integer> takeUnsynced() {
        List<Integer> files = unsynced.stream().boxed().toList();
        unsynced.clear();
        return files;
    }

    /** Whatever goes wrong, no later call may take these files for forced. */
    private void sync() throws IOException {
        if (hasSyncFailed) {
            throw new IOException("an earlier write to the disk failed");
        }
        hasSyncFailed = true;
        ManyFiles.each(takeUnsynced(), file -> {
            // Here and not when it is published, so that it overlaps the transfer. A later write brings the file back.
            TargetDirectory.stamp(partOf(file), table.entries().get(file));
            ManyFiles.force(partOf(file));
        });
        hasSyncFailed = false;
    }

    private void syncDirectoriesOf(List<TargetDirectory.Placed> placed) throws IOException {
        Set<Path> synced = new HashSet<>();
        for (TargetDirectory.Placed one : placed) {
            Path parent = one.path().getParent();
            while (parent != null && parent.startsWith(destination.directory()) && synced.add(parent)) {
                parent = parent.getParent();
            }
        }
        ManyFiles.each(List.copyOf(synced), ManyFiles::force);
    }
}
