package dev.shredmesh.transfer.file.share;

import dev.shredmesh.transfer.file.chunk.ChunkSizes;
import dev.shredmesh.transfer.file.disk.LocalFile;
import dev.shredmesh.transfer.file.disk.SafePath;
import dev.shredmesh.transfer.file.engine.Failure;
import dev.shredmesh.transfer.file.engine.Fields;
import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** The files that one peer may have, at one moment. Every request, by name or by root, is answered from it alone. */
public final class Catalog {
    static final int MAX_FILES = 65_535;

    private static final int MAX_DEPTH = 16;

    private final List<LocalFile> files = new ArrayList<>();

    private Catalog() {}

    /** Walks the disk. Links, hidden names and directories that cannot be read are left out. */
    public static Catalog of(List<Share> shares) throws IOException {
        Catalog catalog = new Catalog();
        for (Share share : shares) {
            Files.walkFileTree(share.path(), Set.of(), MAX_DEPTH, catalog.new Walk(share));
        }
        catalog.files.sort(Comparator.comparing(file -> file.entry().path()));
        return catalog;
    }

    public List<LocalFile> files() {
        return Collections.unmodifiableList(files);
    }

    /** The file with this full name, or else those whose names end with it. */
    List<LocalFile> named(String name) {
        List<LocalFile> exact =
                files.stream().filter(file -> file.entry().path().equals(name)).toList();
        return exact.isEmpty()
                ? files.stream()
                        .filter(file -> file.entry().path().endsWith("/" + name))
                        .toList()
                : exact;
    }

    /** Throws a {@link Failure} unless the name stands for one file. */
    LocalFile find(String name) {
        List<LocalFile> found = named(name);
        if (found.size() == 1) {
            return found.get(0);
        }
        String shown = Fields.printable(name);
        if (!found.isEmpty()) {
            throw new Failure(
                    Failure.Kind.NOT_FOUND,
                    "%d shared files are named %s; give the whole name, such as %s"
                            .formatted(found.size(), shown, found.get(0).entry().path()));
        }
        boolean isDirectory =
                files.stream().anyMatch(file -> file.entry().path().startsWith(name + "/"));
        throw new Failure(
                Failure.Kind.NOT_FOUND,
                (isDirectory
                                ? shown + " is a directory, and a download is one file"
                                : "no file named " + shown + " is shared with you")
                        + "; 'shredmesh browse' lists the names");
    }

    private final class Walk extends SimpleFileVisitor<Path> {
        private final Share share;

        Walk(Share share) {
            this.share = share;
        }

        @Override
        public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
            return isHidden(directory) ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
        }

        @Override
        public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            String name = file.equals(share.path())
                    ? share.name()
                    : share.name() + "/" + share.path().relativize(file);
            if (attributes.isRegularFile()
                    && attributes.size() <= ChunkSizes.MAX_TOTAL_BYTES
                    && !isHidden(file)
                    && SafePath.isSafe(name)) {
                try {
                    files.add(LocalFile.of(file, name));
                } catch (IOException goneMeanwhile) {
                    return FileVisitResult.CONTINUE;
                }
            }
            return files.size() < MAX_FILES ? FileVisitResult.CONTINUE : FileVisitResult.TERMINATE;
        }

        @Override
        public FileVisitResult visitFileFailed(Path file, IOException error) {
            return FileVisitResult.CONTINUE;
        }

        private boolean isHidden(Path path) {
            return !path.equals(share.path())
                    && String.valueOf(path.getFileName()).startsWith(".");
        }
    }
}
