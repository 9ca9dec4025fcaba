package dev.shredmesh.wire.file;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Writes a file for its owner alone (0600), so that after any crash it is either whole or as it was before. */
public final class AtomicFile {
    private AtomicFile() {}

    /** Writes a file's content. It may flush the stream, but does not close it. */
    @FunctionalInterface
    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    /** Creates or replaces the file, in a directory that exists. */
    public static void write(Path file, byte[] content) throws IOException {
        write(file, out -> out.write(content));
    }

    public static void write(Path file, Content content) throws IOException {
        Path draft = newDraft(file);
        try {
            fill(draft, content);
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
        syncDirectoryOf(file);
    }

    /** Throws {@link FileAlreadyExistsException} if the name is taken, even by a writer that races with this one. */
    public static void create(Path file, byte[] content) throws IOException {
        Path draft = newDraft(file);
        try {
            fill(draft, out -> out.write(content));
            publish(draft, file);
        } finally {
            Files.deleteIfExists(draft);
        }
        syncDirectoryOf(file);
    }

    private static void publish(Path draft, Path file) throws IOException {
        try {
            Files.createLink(file, draft);
        } catch (FileAlreadyExistsException e) {
            throw e;
        } catch (FileSystemException | UnsupportedOperationException noHardLinks) {
            Files.move(draft, file);
        }
    }

    /** A temporary file is made with mode 0600. */
    private static Path newDraft(Path file) throws IOException {
        return Files.createTempFile(directoryOf(file), ".", ".draft");
    }

    private static void fill(Path draft, Content content) throws IOException {
        try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
            OutputStream out = new BufferedOutputStream(Channels.newOutputStream(channel), 1 << 16);
            content.writeTo(out);
            out.flush();
            channel.force(true);
        }
    }

    private static void syncDirectoryOf(Path file) throws IOException {
        try (FileChannel directory = FileChannel.open(directoryOf(file))) {
            directory.force(true);
        }
    }

    private static Path directoryOf(Path file) throws IOException {
        Path directory = file.toAbsolutePath().getParent();
        if (directory == null) {
            throw new IOException("is a directory");
        }
        return directory;
    }
}
