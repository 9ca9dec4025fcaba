package dev.shredmesh.transfer.file.disk;

import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a send reads: one file, or the files and empty directories under a directory, in the order of their paths.
 *
 * @param skipped how many links, devices, pipes and sockets were left out
 */
public record SourceTree(List<LocalFile> files, FileTable table, int skipped, Growth growth) {
    /** A link is followed only if it is the path itself. */
    public static SourceTree of(Path path) throws IOException {
        Path real = path.toRealPath();
        Path name = path.normalize().getFileName();
        if (name == null || !(Files.isRegularFile(real) || Files.isDirectory(real))) {
            throw new Failure(Failure.Kind.REFUSED, path + " cannot be sent; name a regular file or a directory");
        }
        Walk walk = new Walk(real, name.toString());
        Files.walkFileTree(real, walk);
        Growth growth = Files.isDirectory(real) ? Growth.of(walk.files) : Growth.NONE;
        List<LocalFile> sorted = walk.files.stream()
                .map(file -> Map.entry(file.entry().path().getBytes(StandardCharsets.UTF_8), file))
                .sorted(Map.Entry.comparingByKey(Arrays::compareUnsigned))
                .map(Map.Entry::getValue)
                .toList();
        return new SourceTree(
                sorted, new FileTable(sorted.stream().map(LocalFile::entry).toList()), walk.skipped, growth);
    }

    public FileSpan open() {
        return FileSpan.reading(table, file -> files.get(file).path());
    }

    /** Whether every file is still as it was listed, or in a folder, has only been added to. */
    public boolean stillHolds() throws IOException {
        for (LocalFile file : files) {
            if (growth.fateOf(file) == Growth.Fate.CHANGED) {
                return false;
            }
        }
        return true;
    }

    private static final class Walk extends SimpleFileVisitor<Path> {
        final List<LocalFile> files = new ArrayList<>();
        int skipped;
        private final Path top;
        private final String name;

        Walk(Path top, String name) {
            this.top = top;
            this.name = name;
        }

        @Override
        public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
            return directory.endsWith(Staging.DIRECTORY) && !directory.equals(top)
                    ? FileVisitResult.SKIP_SUBTREE
                    : FileVisitResult.CONTINUE;
        }

        @Override
        public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) throws IOException {
            if (!attributes.isRegularFile()) {
                skipped++;
            } else if (Files.isReadable(file)) {
                add(file);
            } else if (Files.exists(file)) {
                return visitFileFailed(file, new AccessDeniedException(file.toString()));
            }
            return FileVisitResult.CONTINUE;
        }

        @Override
        public FileVisitResult visitFileFailed(Path file, IOException error) {
            if (error instanceof NoSuchFileException && !file.equals(top)) {
                return FileVisitResult.CONTINUE;
            }
            throw Failure.disk(Fields.printable(file.toString()), error);
        }

        @Override
        public FileVisitResult postVisitDirectory(Path directory, @Nullable IOException error) throws IOException {
            if (error != null) {
                return visitFileFailed(directory, error);
            }
            if (files.isEmpty() || !files.get(files.size() - 1).path().startsWith(directory)) {
                add(directory);
            }
            return FileVisitResult.CONTINUE;
        }

        private void add(Path path) throws IOException {
            if (files.size() == FileTable.MAX_FILES) {
                throw new Failure(
                        Failure.Kind.REFUSED, top + " has more than 65,535 files; send it in parts, or as an archive");
            }
            try {
                files.add(LocalFile.of(path, path.equals(top) ? name : name + "/" + top.relativize(path)));
            } catch (NoSuchFileException removedMeanwhile) {
                visitFileFailed(path, removedMeanwhile);
            }
        }
    }
}
