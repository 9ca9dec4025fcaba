package dev.shredmesh.wire.file;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens what an operator names as input, which may be a pipe. */
public final class FileStreams {
    private FileStreams() {}

    public static InputStream open(Path file) throws IOException {
        // The check throws the typed errors; the stream of Files.newInputStream would try to seek in a pipe.
        file.getFileSystem().provider().checkAccess(file, AccessMode.READ);
        if (Files.isDirectory(file)) {
            throw new IOException("is a directory");
        }
        return new FileInputStream(file.toFile());
    }
}
