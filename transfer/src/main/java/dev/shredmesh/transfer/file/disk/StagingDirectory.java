package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.hash.Hash;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** One transfer's private directory under {@code .shredmesh-partial}, locked against other transfers and nodes. */
final class StagingDirectory implements Closeable {
    static final String PART = ".part";

    private static final Duration ABANDONED_AFTER = Duration.ofDays(7);
    private static final String LOCK = "lock";
    private static final String ORIGIN = "origin-";

    /** Held while directories are made and removed, so that one transfer does not remove another's parent. */
    private static final Object TREE = new Object();

    private final Path path;
    private final FileChannel lock;

    private StagingDirectory(Path path, FileChannel lock) {
        this.path = path;
        this.lock = lock;
    }

    static Path pathOf(TargetDirectory destination, Hash key) {
        return destination.directory().resolve(Staging.DIRECTORY).resolve(key.toString());
    }

    static StagingDirectory lock(TargetDirectory destination, Hash key) throws IOException {
        synchronized (TREE) {
            Path path = pathOf(destination, key);
            Path parent = Files.createDirectories(destination.directory()).resolve(Staging.DIRECTORY);
            makePrivate(parent);
            makePrivate(path);
            StagingDirectory locked = tryLock(path)
                    .orElseThrow(() -> new Failure(
                            Failure.Kind.BUSY, "another transfer is writing the same files; wait for it or cancel it"));
            removeAbandoned(parent);
            return locked;
        }
    }

    /** Deletes those of the origin whose path passes, unless they are in use. */
    static void remove(TargetDirectory destination, Hash origin, Predicate<Path> isOutdated) throws IOException {
        synchronized (TREE) {
            Path parent = destination.directory().resolve(Staging.DIRECTORY);
            if (Files.isDirectory(parent, LinkOption.NOFOLLOW_LINKS)) {
                for (Path other : list(parent)) {
                    if (isOutdated.test(other) && Files.exists(other.resolve(ORIGIN + origin))) {
                        removeUnlessLocked(other);
                    }
                }
            }
        }
    }

    void setOrigin(Hash origin) throws IOException {
        Files.write(resolve(ORIGIN + origin), new byte[0]);
    }

    Path resolve(String name) {
        return path.resolve(name);
    }

    Path checkpoint() {
        return resolve("checkpoint");
    }

    long freeBytes() {
        return path.toFile().getUsableSpace();
    }

    void empty() throws IOException {
        for (Path file : list(path)) {
            if (!file.endsWith(LOCK)) {
                Files.delete(file);
            }
        }
    }

    /** A kill while a file takes its name leaves both names on one inode. Writing to ours would change the user's. */
    void unlinkPublished() throws IOException {
        for (Path file : list(path)) {
            if (file.toString().endsWith(PART)
                    && (int) Files.getAttribute(file, "unix:nlink", LinkOption.NOFOLLOW_LINKS) > 1) {
                Files.delete(file);
            }
        }
    }

    void delete() throws IOException {
        try (lock) {
            Files.deleteIfExists(checkpoint());
            empty();
            synchronized (TREE) {
                Files.deleteIfExists(resolve(LOCK));
                Files.delete(path);
                Path parent = Objects.requireNonNull(path.getParent());
                if (list(parent).isEmpty()) {
                    Files.delete(parent);
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }

    private static void makePrivate(Path directory) throws IOException {
        if (!Files.isDirectory(directory, LinkOption.NOFOLLOW_LINKS)) {
            Files.createDirectory(
                    directory, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        }
    }

    private static Optional<StagingDirectory> tryLock(Path path) throws IOException {
        FileChannel channel = FileChannel.open(path.resolve(LOCK), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        boolean isLocked = false;
        try {
            isLocked = channel.tryLock() != null;
            return isLocked ? Optional.of(new StagingDirectory(path, channel)) : Optional.empty();
        } catch (OverlappingFileLockException heldByThisNode) {
            return Optional.empty();
        } finally {
            if (!isLocked) {
                channel.close();
            }
        }
    }

    private static void removeAbandoned(Path parent) throws IOException {
        Instant cutoff = Instant.now().minus(ABANDONED_AFTER);
        for (Path other : list(parent)) {
            if (Files.isDirectory(other, LinkOption.NOFOLLOW_LINKS)
                    && Files.getLastModifiedTime(other).toInstant().isBefore(cutoff)) {
                removeUnlessLocked(other);
            }
        }
    }

    private static void removeUnlessLocked(Path path) throws IOException {
        Optional<StagingDirectory> unused = tryLock(path);
        if (unused.isPresent()) {
            unused.get().delete();
        }
    }

    private static List<Path> list(Path directory) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        }
    }
}
